// Where the distribution has no prebuilt C library for a target, dk compiles its source package.
// `configure` scripts take minutes with a cross compiler, so each library's recipe hard-codes their
// results.

import { listIfExists, writeAtomically } from "../../base/files.ts";
import { basename, join } from "../../base/path.ts";
import { fetchDebianSource } from "../../toolchain/install_tool.ts";
import type { Toolchain, ToolchainRequest } from "../../toolchain/toolchain.ts";
import { buildOnce } from "../build_once.ts";
import { filesUnder, unpackPatched } from "../debian_source.ts";
import type { LibraryCompiler, SourceGroup } from "./library_compiler.ts";

/** What building a C library needs. */
export interface LibraryContext {
  cc: LibraryCompiler;
  /** Its C compiler builds the programs that generate parts of a library. */
  toolchain: Toolchain;
  request: ToolchainRequest;
}

/** A static C library for one platform. */
export interface BuiltLibrary {
  readonly archive: string;
  /** The folder of its headers. */
  readonly include: string;
  /** The flags with which C code that uses it is compiled. */
  readonly flags: readonly string[];
  /** Changes when the library does. */
  readonly identity: string;
}

/** The sources of a library to compile, and the headers to install for its users. */
export interface LibraryParts {
  groups: readonly SourceGroup[];
  /** The paths of its public headers. */
  headers: readonly string[];
  /** The folder in the users' `#include` lines, if any: `curl` for `<curl/curl.h>`. */
  headerFolder?: string;
}

/** How one C library is built. */
export interface LibraryRecipe {
  /** As in `-l`. */
  name: string;
  /** The Debian binary packages whose source packages it is built from. */
  packages: readonly string[];
  /** All that decides the result beside the sources and the compiler. */
  inputs: readonly unknown[];
  /** The `-D` flags with which code that uses it must be compiled. */
  flags?: readonly string[];
  /** Generates what is missing from the packages' patched sources, which are in `folders`. */
  prepare(folders: string[]): LibraryParts | Promise<LibraryParts>;
}

/** The C files in a folder and all below it. */
export function cFilesUnder(folder: string): string[] {
  return filesUnder(folder).filter((path) => path.endsWith(".c"));
}

/** The C files in a folder itself. */
export function cFilesIn(folder: string): string[] {
  return listIfExists(folder).filter(({ name }) => name.endsWith(".c"))
    .map(({ name }) => `${folder}/${name}`);
}

/** A library for the compiler's platform, built on first use. */
export async function buildLibrary(
  { cc, request }: LibraryContext,
  { name, packages, inputs, flags = [], prepare }: LibraryRecipe,
): Promise<BuiltLibrary> {
  const fetched: string[] = [];
  for (const each of packages) fetched.push(await fetchDebianSource(each, request));
  const versions = fetched.flatMap(listIfExists).map((file) => file.name);
  const target = cc.platform.name;
  const folder = await buildOnce(request.dataHome, {
    name: `lib${name}-${target}`,
    inputs: [cc.identity, cc.platform, inputs, versions],
    notice: `Building lib${name} for ${target} (once)`,
  }, async (out, work) => {
    const folders = packages.map((each) => `${work}/${each}`);
    for (const [i, sources] of fetched.entries()) {
      await unpackPatched(sources, folders[i]!, request);
    }
    const { groups, headers, headerFolder = "" } = await prepare(folders);
    const lines = cc.lineTables({ [`lib${name}`]: work });
    await cc.archive(
      `${out}/lib${name}.a`,
      groups.map(({ files, flags }) => ({ files, flags: [...flags, ...lines] })),
      { work, problem: `The C library ${name} does not compile for ${target}` },
    );
    for (const path of headers) {
      writeAtomically(join(out, "include", headerFolder, basename(path)), Deno.readFileSync(path));
    }
  });
  const include = `${folder}/include`;
  return {
    archive: `${folder}/lib${name}.a`,
    include,
    flags: [...flags, `-I${include}`],
    identity: basename(folder),
  };
}
