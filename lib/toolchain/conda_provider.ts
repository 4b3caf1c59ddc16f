import { DkError } from "../base/errors.ts";
import { listIfExists } from "../base/files.ts";
import { log } from "../base/log.ts";
import { basename } from "../base/path.ts";
import { findClient, insist, permitDownload, Unavailable } from "./client.ts";
import { installOnce, lockInstallation } from "./installation.ts";
import { installationPath, type Receipt } from "./installed.ts";
import type { ToolchainRequest } from "./toolchain.ts";

const CACHE = "conda-cache";

/** The version that existing dk projects are written for. */
export const DEFAULT_VERSION = "4.14";

/** The path of the machine's client for conda-forge, if it has one. */
export function findConda(): string | undefined {
  return findClient("micromamba", "mamba", "conda");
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
    // The client keeps the user's settings, such as mirrors, but writes only to the data home.
    env: {
      CONDA_PKGS_DIRS: `${cache}/pkgs`,
      CONDA_REGISTER_ENVS: "false",
      MAMBA_REGISTER_ENVS: "false",
      MAMBA_ROOT_PREFIX: cache,
      XDG_CACHE_HOME: cache,
    },
  });
}

/** Installs conda-forge's compiler, which brings a C compiler. Throws {@linkcode Unavailable}. */
export function installCondaCompiler(request: ToolchainRequest): Promise<Receipt> {
  const wanted = request.version ?? DEFAULT_VERSION;
  return installOnce(`ocaml-conda-${wanted}`, request, async (part) => {
    const prefix = `${part}/env`;
    await createCondaEnvironment([`ocaml=${wanted}`], { prefix, request });
    const version = listIfExists(`${prefix}/conda-meta`)
      .map(({ name }) => /^ocaml-(\d[^-]*)-/.exec(name)?.[1]).find(Boolean);
    if (!version) throw new Unavailable(`conda-forge gave no OCaml ${wanted}`);
    const base = Deno.build.os === "windows" ? `${prefix}/Library` : prefix;
    const stdlib = `${base}/lib/ocaml`;
    return {
      site: { bins: [`${base}/bin`], roots: [stdlib] },
      compiler: { provider: "conda", version, stdlib },
    };
  });
}
