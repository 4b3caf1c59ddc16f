import { Buffer } from "node:buffer";
import { checksum } from "../../base/cache_file.ts";
import { getEnv } from "../../base/env.ts";
import { DkError } from "../../base/errors.ts";
import {
  listIfExists,
  readIfExists,
  removeIfExists,
  statIfExists,
  writeAtomically,
} from "../../base/files.ts";
import { log } from "../../base/log.ts";
import { basename } from "../../base/path.ts";
import { findClient, insist, permitDownload, Unavailable } from "./client.ts";
import { installOnce, lockInstallation } from "../store/install_once.ts";
import { fits, installationPath, type Receipt } from "../store/receipt.ts";
import type { ToolchainRequest } from "../request.ts";
import type { CompilerOffer, Provider } from "./provider.ts";

const CACHE = "conda-cache";

/** The version that existing dk projects are written for. */
export const DEFAULT_VERSION = "4.14";

/** The path of the machine's client for conda-forge, if it has one. */
export function findConda(): string | undefined {
  return findClient("micromamba", "mamba", "conda");
}

/** Carries the user's settings, such as mirrors, into the home that the client is given. */
function copySettings(cache: string): void {
  const home = getEnv("HOME") ?? getEnv("USERPROFILE");
  for (const name of [".condarc", ".mambarc"]) {
    const settings = home && readIfExists(`${home}/${name}`);
    if (settings) writeAtomically(`${cache}/${name}`, settings, { mode: 0o600 });
    else removeIfExists(`${cache}/${name}`);
  }
}

/** The client writes the prefix unquoted into gcc's specs and the linker's built-in script. */
function quotePrefix(prefix: string): void {
  const inside = (folder: string): string[] =>
    statIfExists(folder)?.isDirectory ? listIfExists(folder).map((e) => `${folder}/${e.name}`) : [];
  const quoted = prefix.replace(/[\s\\|%]/g, "\\$&");
  const specs = inside(`${prefix}/lib/gcc`).flatMap(inside).flatMap(inside);
  for (const path of specs.filter((path) => quoted !== prefix && path.endsWith("specs"))) {
    writeAtomically(path, Deno.readTextFileSync(path).replaceAll(prefix, () => quoted));
  }
  // The script's folders cannot be quoted, so they are spoilt; gcc names the ones that matter.
  for (
    const path of inside(`${prefix}/bin`).filter((p) => prefix.includes('"') && /gnu-ld$/.test(p))
  ) {
    const bytes = Buffer.from(Deno.readFileSync(path));
    const start = `SEARCH_DIR("=${prefix}`;
    for (const mark of [start, start.replace("=", "")]) {
      const spoilt = mark.replace(prefix, () => prefix.replaceAll('"', "_"));
      for (let at; (at = bytes.indexOf(mark)) >= 0;) bytes.write(spoilt, at);
    }
    writeAtomically(path, bytes, { mode: 0o755 });
  }
}

/** Makes a conda environment of conda-forge's packages at `prefix`, which it must not leave. */
export async function createCondaEnvironment(
  specs: readonly string[],
  { prefix, request }: { prefix: string; request: ToolchainRequest },
): Promise<void> {
  const what = specs.join(", ");
  const program = findConda();
  if (!program) {
    throw new DkError(`Cannot install ${what}: neither micromamba nor conda is on PATH`, {
      hint: "Install micromamba, which needs no root, and run dk again",
    });
  }
  permitDownload(what, request);
  const client = basename(program);
  log.info(`Installing ${what} with ${client} into ${request.dataHome}`);
  using _ = await lockInstallation(CACHE, request.dataHome);
  const cache = installationPath(request.dataHome, CACHE);
  Deno.mkdirSync(`${cache}/pkgs`, { recursive: true });
  Deno.writeTextFileSync(`${cache}/used`, "\n");
  copySettings(cache);
  await insist(`Installing ${what} with ${client}`, {
    program,
    args: [
      "create",
      "-y",
      "-q",
      "-p",
      prefix,
      "--override-channels",
      "-c",
      "conda-forge",
      ...specs,
    ],
    // The clients list each environment in the user's home, so they are given another.
    env: {
      CONDA_PKGS_DIRS: `${cache}/pkgs`,
      HOME: cache,
      MAMBA_ROOT_PREFIX: cache,
      USERPROFILE: cache,
      XDG_CACHE_HOME: cache,
    },
  });
  if (Deno.build.os === "linux") quotePrefix(prefix);
}

/** A constraint in conda's syntax, for the package `ocaml`. */
function specOf(constraint: string): string {
  const bounds = constraint.split(",").map((bound) => bound.replace(/\s/g, "").replace(/^=/, ""));
  if (bounds.length === 1 && /^\d/.test(bounds[0]!)) return `ocaml=${bounds[0]}`;
  return `ocaml ${[">=4.13", ...bounds.map((b) => /^\d/.test(b) ? `${b}.*` : b)].join(",")}`;
}

function installCompiler(constraint: string, request: ToolchainRequest): Promise<Receipt> {
  const label = /^[\d.]+$/.test(constraint) ? constraint : checksum(constraint).slice(0, 8);
  return installOnce(`ocaml-conda-${label}`, request, async (part) => {
    const prefix = `${part}/env`;
    await createCondaEnvironment([specOf(constraint)], { prefix, request });
    const version = listIfExists(`${prefix}/conda-meta`)
      .map(({ name }) => /^ocaml-(\d[^-]*)-/.exec(name)?.[1]).find(Boolean);
    if (!version) throw new Unavailable(`conda-forge gave no OCaml ${constraint}`);
    const base = Deno.build.os === "windows" ? `${prefix}/Library` : prefix;
    const stdlib = `${base}/lib/ocaml`;
    return {
      site: { bins: [`${base}/bin`], roots: [stdlib] },
      compiler: { provider: "conda", version, stdlib },
    };
  });
}

/** conda-forge's compilers, each of which brings a C compiler. It has no OCaml packages. */
export const condaProvider: Provider = {
  source: "conda-forge",
  hasBuiltPackages: false,
  isPresent: () => findConda() !== undefined,
  resolveCompiler({ constraint }, request): Promise<CompilerOffer> {
    const version = ["4.14", "5.3"].find((usual) => fits(usual, constraint)) ?? constraint!;
    return Promise.resolve({ version, install: () => installCompiler(version, request) });
  },
};
