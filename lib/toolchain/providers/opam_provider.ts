// dk's opam roots are its own. The user's root and switches are never read or changed.

import { getEnv } from "../../base/env.ts";
import { PATH_SEPARATOR } from "../../base/host.ts";
import { log } from "../../base/log.ts";
import { resolve } from "../../base/path.ts";
import type { Command } from "../../base/process.ts";
import { hasApt } from "./apt.ts";
import { installAptPackages } from "./apt_provider.ts";
import { attempt, findClient, insist, permitDownload, Unavailable } from "./client.ts";
import { DEFAULT_VERSION } from "./conda_provider.ts";
import { extendInstallation, installOnce, lockInstallation } from "../store/install_once.ts";
import { fits, packagesName, type Receipt, type SearchPaths } from "../store/receipt.ts";
import { OpenedToolchain } from "../opened_toolchain.ts";
import type { ToolchainRequest } from "../toolchain.ts";

const SWITCH = "dk";

/** Makes a command of opam's from its arguments. */
type Opam = (...args: string[]) => Command;

/** The path of the machine's opam, if it has one. */
export function findOpam(): string | undefined {
  return findClient("opam");
}

function opamAt(part: string, env: Record<string, string> = {}): Opam {
  return (...args) => ({
    program: findOpam()!,
    args,
    cwd: part,
    env: {
      ...env,
      OCAMLPATH: "",
      OPAMCOLOR: "never",
      OPAMNODEPEXTS: "1",
      OPAMROOT: `${part}/root`,
      OPAMROOTISOK: "1",
      OPAMSWITCH: SWITCH,
      OPAMYES: "1",
      // The sandbox must show a build the compiler, which may be another installation.
      OPAM_USER_PATH_RO: resolve(part, "../.."),
      XDG_CACHE_HOME: `${part}/cache`,
    },
  });
}

function siteOf(part: string): SearchPaths {
  const prefix = `${part}/root/${SWITCH}`;
  return { bins: [`${prefix}/bin`], roots: [`${prefix}/lib`], stubs: [`${prefix}/lib/stublibs`] };
}

async function initialise(opam: Opam): Promise<void> {
  const chosen = getEnv("DKCODER_OPAM_REPOSITORY");
  const repository = chosen ? ["default", chosen.includes("://") ? chosen : resolve(chosen)] : [];
  // Without its sandbox tool, opam refuses to start unless it is told to do without.
  const sandbox = Deno.build.os === "linux" && !findClient("bwrap") ? ["--disable-sandboxing"] : [];
  const flags = ["--bare", "--no-setup", "--no-opamrc", ...sandbox];
  await insist("Fetching opam's repository", opam("init", ...flags, ...repository));
}

/** Builds a compiler from source. Throws {@linkcode Unavailable}. */
export function installOpamCompiler(request: ToolchainRequest): Promise<Receipt> {
  const wanted = request.version ?? DEFAULT_VERSION;
  return installOnce(`ocaml-opam-${wanted}`, request, async (part) => {
    permitDownload("OCaml", request);
    log.info(`Building OCaml ${wanted} with opam in ${request.dataHome}; this takes minutes`);
    const opam = opamAt(part);
    await initialise(opam);
    await insist("Making an opam switch", opam("switch", "create", SWITCH, "--empty"));
    const show = opam("show", "--field=all-versions", "ocaml-base-compiler");
    const version = (await insist("Searching opam's repository", show)).split(/\s+/)
      .findLast((offered) => /^[\d.]+$/.test(offered) && fits(offered, wanted));
    if (!version) throw new Unavailable(`opam has no OCaml ${wanted}`);
    await insist(`Building OCaml ${version}`, opam("install", `ocaml-base-compiler.${version}`));
    const site = siteOf(part);
    const stdlib = `${site.roots![0]}/ocaml`;
    return {
      site: { ...site, roots: [...site.roots!, stdlib] },
      compiler: { provider: "opam", version, stdlib },
    };
  });
}

/** The environment of a build, which sees the compiler and C libraries but no OCaml package. */
function buildEnv(
  { compiler }: OpenedToolchain,
  request: ToolchainRequest,
): Record<string, string> {
  const toolchain = new OpenedToolchain(compiler, request);
  const { OCAMLFIND_CONF: _, ...env } = toolchain.env;
  const before = (name: string, folders: string[]): string =>
    [...folders, ...(env[name] ?? getEnv(name))?.split(PATH_SEPARATOR) ?? []].join(PATH_SEPARATOR);
  const descriptions = toolchain.folders("linked").map((dir) => `${dir}/pkgconfig`);
  return { ...env, PKG_CONFIG_PATH: before("PKG_CONFIG_PATH", descriptions) };
}

/**
 * Builds opam packages with a toolchain's compiler, after adding the system packages that they
 * need where there is apt. Throws {@linkcode Unavailable}.
 */
export async function installOpamPackages(
  toolchain: OpenedToolchain,
  names: string[],
  request: ToolchainRequest,
): Promise<void> {
  permitDownload(names.join(", "), request);
  log.info(`Building ${names.join(", ")} with opam in ${request.dataHome}`);
  const name = packagesName("opam", toolchain);
  let isNew = false;
  const receipt = await extendInstallation(name, request, async (part, before) => {
    if (before) return;
    const opam = opamAt(part, buildEnv(toolchain, request));
    await initialise(opam);
    await insist("Making an opam switch", opam("switch", "create", SWITCH, "ocaml-system"));
    isNew = true;
    return { site: siteOf(part) };
  });
  const part = receipt!.parts[0]!;
  using _ = await lockInstallation(name, request.dataHome);
  let opam = opamAt(part, buildEnv(toolchain, request));
  // The copy at hand may still serve if the repository cannot be reached.
  if (!isNew) await attempt("Fetching opam's repository", opam("update"));
  if (hasApt()) {
    const list = opam("list", "--external", `--resolve=${names.join(",")}`);
    const system = (await attempt("Choosing packages with opam", list)).stdout.split("\n")
      .map((line) => line.trim()).filter((line) => /^[a-z0-9][a-z0-9+.-]+$/.test(line));
    if (system.length > 0) await installAptPackages(toolchain, system, request);
    opam = opamAt(part, buildEnv(toolchain, request));
  }
  await insist(`Building ${names.join(", ")} with opam`, opam("install", "--", ...names));
}
