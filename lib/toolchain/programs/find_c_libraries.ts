import { DkError } from "../../base/errors.ts";
import { capture, type Finished } from "../../base/process.ts";
import { findProgram, foldersOf } from "../compiler.ts";
import { hasApt } from "../providers/apt.ts";
import { addSystemPackages } from "../providers/system_packages.ts";
import type { Toolchain, ToolchainRequest } from "../toolchain.ts";
import { debianCandidatesFor } from "./c_library_names.ts";

/** What pkg-config says of some libraries. */
export interface CLibraryFacts {
  compileFlags: string[];
  linkFlags: string[];
  staticLinkFlags: string[];
  versions: string[];
  /** The `.pc` files of the libraries, and of all that they require. */
  files: string[];
}

function pkgConfigOf(toolchain: Toolchain, request: ToolchainRequest): string | undefined {
  const folders = [...toolchain.folders("bins"), ...foldersOf(request.witness.env("PATH"))];
  return findProgram("pkg-config", folders) ?? findProgram("pkgconf", folders);
}

/** Splits pkg-config's output, in which a backslash protects the next character. */
function wordsOf(text: string): string[] {
  return (text.match(/(?:\\[^]|[^\s\\])+/g) ?? []).map((word) => word.replace(/\\([^])/g, "$1"));
}

function missing(name: string, { stderr }: Finished): DkError {
  const tried = hasApt()
    ? `, and apt has it in none of ${debianCandidatesFor(name).join(", ")}`
    : "";
  return new DkError(`Cannot find the C library "${name}": pkg-config does not know it${tried}`, {
    output: stderr,
    hint: 'Use the name of its .pc file, such as "zlib" or "sqlite3"\n' +
      "Or install its development package, and set PKG_CONFIG_PATH to the folder of that file",
  });
}

/**
 * Asks pkg-config about some libraries, after installing those that it lacks where there is apt.
 *
 * @throws {DkError} If a library can be neither found nor installed.
 */
export async function findCLibraries(
  start: Toolchain,
  names: readonly string[],
  request: ToolchainRequest,
): Promise<{ toolchain: Toolchain; facts: CLibraryFacts }> {
  let toolchain = start;
  if (!pkgConfigOf(toolchain, request) && hasApt()) {
    toolchain = await addSystemPackages(toolchain, ["pkgconf"], request);
  }
  const program = pkgConfigOf(toolchain, request);
  if (!program) {
    throw new DkError(`Cannot look for the C library "${names[0]}" without pkg-config`, {
      hint: "Install pkg-config or pkgconf with the system's package manager",
    });
  }
  const ask = (...args: string[]): Promise<Finished> =>
    capture({ program, args, env: toolchain.env });
  for (const name of names) {
    const candidates = hasApt() ? debianCandidatesFor(name) : [];
    for (let answer; !(answer = await ask("--print-errors", "--cflags", "--libs", name)).success;) {
      if (candidates.length === 0) throw missing(name, answer);
      toolchain = await addSystemPackages(toolchain, candidates.splice(0, 1), request);
    }
  }
  const words = async (...args: string[]): Promise<string[]> =>
    wordsOf((await ask(...args)).stdout);
  const fileOf = async (name: string): Promise<string> =>
    `${(await words("--variable=pcfiledir", name)).join(" ")}/${name}.pc`;
  const all = new Set(names);
  for (const name of all) {
    // Each line is a name, which a version constraint may follow.
    const { stdout } = await ask("--print-requires", "--print-requires-private", name);
    for (const required of stdout.match(/^\S+/gm) ?? []) all.add(required);
  }
  const facts = {
    compileFlags: await words("--cflags", ...names),
    linkFlags: await words("--libs", ...names),
    staticLinkFlags: await words("--static", "--libs", ...names),
    versions: await words("--modversion", ...names),
    files: await Promise.all([...all].map(fileOf)),
  };
  return { toolchain, facts };
}
