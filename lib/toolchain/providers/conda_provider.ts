import { Buffer } from "node:buffer";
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
import { compareVersions } from "../../base/versions.ts";
import { findClient, insist, permitDownload, Unavailable } from "./client.ts";
import { installOnce, lockInstallation } from "../store/install_once.ts";
import { fits, installationPath, type Receipt } from "../store/receipt.ts";
import type { ToolchainRequest } from "../request.ts";
import type { CompilerOffer, Provider } from "./provider.ts";

const CACHE = "conda-cache";

/** The series to prefer when several fit. The first is the one that existing dk projects target. */
const USUAL = ["4.14", "5.3"];

/** The path of the machine's client for conda-forge, if it has one. */
export function findConda(): string | undefined {
  return findClient("micromamba", "mamba", "conda");
}

/**
 * Copies the user's conda settings, such as mirrors, into the private home that the client gets.
 */
function copySettings(cache: string): void {
  const home = getEnv("HOME") ?? getEnv("USERPROFILE");
  for (const name of [".condarc", ".mambarc"]) {
    const settings = home && readIfExists(`${home}/${name}`);
    if (settings) writeAtomically(`${cache}/${name}`, settings, { mode: 0o600 });
    else removeIfExists(`${cache}/${name}`);
  }
}

/**
 * Escapes the prefix, which conda writes unquoted into gcc's specs and the linker's built-in
 * script.
 */
function quotePrefix(prefix: string): void {
  const inside = (folder: string): string[] =>
    statIfExists(folder)?.isDirectory ? listIfExists(folder).map((e) => `${folder}/${e.name}`) : [];
  const quoted = prefix.replace(/[\s\\|%]/g, "\\$&");
  const specs = inside(`${prefix}/lib/gcc`).flatMap(inside).flatMap(inside);
  for (const path of specs.filter((path) => quoted !== prefix && path.endsWith("specs"))) {
    writeAtomically(path, Deno.readTextFileSync(path).replaceAll(prefix, () => quoted));
  }
  // A quote cannot be escaped in the linker's script, so it becomes "_". That makes those search
  // folders invalid, but gcc passes the ones that matter.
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

/**
 * Runs the client with conda-forge as its only channel and its files in the data home. Returns its
 * output.
 */
async function runClient(
  [verb, ...args]: string[],
  { step, request }: { step: string; request: ToolchainRequest },
): Promise<string> {
  using _ = await lockInstallation(CACHE, request.dataHome);
  const cache = installationPath(request.dataHome, CACHE);
  Deno.mkdirSync(`${cache}/pkgs`, { recursive: true });
  Deno.writeTextFileSync(`${cache}/used`, "\n");
  copySettings(cache);
  return await insist(step, {
    program: findConda()!,
    args: [verb!, "--override-channels", "-c", "conda-forge", ...args],
    // The clients register each environment in the user's home, so they are given a private home.
    env: {
      CONDA_PKGS_DIRS: `${cache}/pkgs`,
      HOME: cache,
      MAMBA_ROOT_PREFIX: cache,
      USERPROFILE: cache,
      XDG_CACHE_HOME: cache,
    },
  });
}

/** Creates an environment of conda-forge packages at `prefix`. It cannot be moved afterwards. */
export async function createCondaEnvironment(
  specs: readonly string[],
  { prefix, request }: { prefix: string; request: ToolchainRequest },
): Promise<void> {
  const what = specs.join(", "), program = findConda();
  if (!program) {
    throw new DkError(`Cannot install ${what}: neither micromamba nor conda is on PATH`, {
      hint: "Install micromamba, which needs no root, and run dk again",
    });
  }
  permitDownload(what, request);
  const step = `Installing ${what} with ${basename(program)}`;
  log.info(`${step} into ${request.dataHome}`);
  await runClient(["create", "-y", "-q", "-p", prefix, ...specs], { step, request });
  if (Deno.build.os === "linux") quotePrefix(prefix);
}

/** The versions of OCaml that dk can use and conda-forge has for this system, from the oldest. */
async function offeredVersions(request: ToolchainRequest): Promise<string[]> {
  permitDownload("OCaml", request);
  const step = "Searching conda-forge";
  // The clients nest their JSON differently, but all have a "version" field.
  const json = await runClient(["search", "--json", "ocaml"], { step, request });
  const versions = [...json.matchAll(/"version": *"([\d.]+)"/g)].map(([, version]) => version!);
  return [...new Set(versions)].filter((each) => fits(each, undefined)).sort(compareVersions);
}

function installCompiler(version: string, request: ToolchainRequest): Promise<Receipt> {
  return installOnce(`ocaml-conda-${version}`, request, async (part) => {
    const prefix = `${part}/env`;
    await createCondaEnvironment([`ocaml=${version}`], { prefix, request });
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
  async resolveCompiler({ constraint }, request): Promise<CompilerOffer> {
    const offered = await offeredVersions(request);
    const fitting = offered.filter((each) => fits(each, constraint));
    const version = [...USUAL, undefined]
      .map((series) => fitting.findLast((each) => fits(each, series))).find(Boolean);
    if (version) return { version, install: () => installCompiler(version, request) };
    throw new Unavailable(
      `conda-forge has ${offered.length > 0 ? `OCaml ${offered.join(", ")}` : "no OCaml"}`,
    );
  },
};
