// opam, and the programs that opam and most package builds run. Those that the machine lacks are
// installed into the data home.

import { getEnv } from "../../base/env.ts";
import { listIfExists, statIfExists, writeAtomically } from "../../base/files.ts";
import { resolve } from "../../base/path.ts";
import { findProgram } from "../compiler.ts";
import { installCondaPackages, installDebianPackages } from "../install_tool.ts";
import type { ToolchainRequest } from "../request.ts";
import { hasApt } from "./apt.ts";
import { findClient } from "./client.ts";
import { findConda } from "./conda_provider.ts";

/** Each program, with the package that holds it in Debian and in conda-forge. */
const PROGRAMS: readonly (readonly [program: string, deb: string, conda: string])[] = [
  ["opam", "opam", "opam"],
  ["make", "make", "make"],
  ["patch", "patch", "patch"],
  ["diff", "diffutils", "diffutils"],
  ["curl", "curl", "curl"],
  ["bzip2", "bzip2", "bzip2"],
  ["xz", "xz-utils", "xz"],
  ["unzip", "unzip", "unzip"],
  ["rsync", "rsync", "rsync"],
];

const SYSTEM_AUTHORITIES = "/etc/ssl/certs/ca-certificates.crt";

/** A usable opam. */
export interface OpamTools {
  program: string;
  /** Folders to put at the end of `PATH`. */
  bins: string[];
  /** Folders of the C libraries that those programs load. */
  loaded: string[];
  env: Record<string, string>;
}

/** The repository that the user has chosen in place of opam's default, or else "". */
export function chosenRepository(): string {
  const chosen = getEnv("DKCODER_OPAM_REPOSITORY") ?? "";
  return chosen === "" || chosen.includes("://") ? chosen : resolve(chosen);
}

/** The path of the machine's opam, if it has one. */
export function findOpam(): string | undefined {
  return findClient("opam");
}

/** Tells whether the machine has opam, or a client that can install it. */
export function canHaveOpam(): boolean {
  return findOpam() !== undefined || hasApt() || findConda() !== undefined;
}

/**
 * Concatenates the CA certificates into a bundle, as Debian does in a script that dk does not run.
 */
function joinAuthorities(root: string): Record<string, string> {
  const folder = `${root}/usr/share/ca-certificates/mozilla`, path = `${root}/authorities.pem`;
  const files = listIfExists(folder).map(({ name }) => `${folder}/${name}`);
  if (files.length === 0 || getEnv("CURL_CA_BUNDLE")) return {};
  if (!statIfExists(path)) writeAtomically(path, files.map(Deno.readTextFileSync).join("\n"));
  return { CURL_CA_BUNDLE: path };
}

/** Finds opam and its helpers, and installs those that are missing where a client can. */
export async function ensureOpam(request: ToolchainRequest): Promise<OpamTools> {
  // rsync is needed only for a local repository, whose sources opam copies with it.
  const isWanted = (program: string): boolean =>
    !findClient(program) && (program !== "curl" || !findClient("wget")) &&
    (program !== "rsync" || /^(file:|[^:]+$)/.test(chosenRepository())) &&
    // On Windows, opam brings its own Unix programs.
    (program === "opam" || Deno.build.os !== "windows");
  const missing = PROGRAMS.filter(([program]) => isWanted(program));
  const tools: Omit<OpamTools, "program"> = { bins: [], loaded: [], env: {} };
  if (missing.length > 0 && hasApt()) {
    const authorities = statIfExists(SYSTEM_AUTHORITIES) ? [] : ["ca-certificates"];
    const debs = [...missing.map(([, deb]) => deb), ...authorities];
    const root = await installDebianPackages(debs, request);
    tools.bins = [`${root}/usr/bin`, `${root}/bin`];
    tools.loaded = [`${root}/usr/lib`, `${root}/lib`].flatMap((lib) =>
      listIfExists(lib).filter(({ name }) => name.includes("-linux-")).map((e) =>
        `${lib}/${e.name}`
      )
    );
    tools.env = joinAuthorities(root);
  } else if (missing.length > 0 && findConda()) {
    const prefix = await installCondaPackages(missing.map(([, , conda]) => conda), request);
    tools.bins = [`${prefix}/bin`, `${prefix}/Library/bin`];
  }
  return { ...tools, program: findOpam() ?? findProgram("opam", tools.bins) ?? "opam" };
}
