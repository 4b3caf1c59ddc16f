import { checksum, readCacheFile, writeCacheFile } from "../base/cache_file.ts";
import { areaOf } from "../base/data_home.ts";
import { DkError } from "../base/errors.ts";
import { sha256 } from "../base/hash.ts";
import { foldersOf } from "./compiler.ts";
import type { CLibraryFacts } from "./programs/find_c_libraries.ts";
import { isSystemLibrary } from "./programs/system_libraries.ts";
import { observe } from "./store/receipt.ts";
import type { Toolchain, ToolchainRequest } from "./toolchain.ts";

const TAG = "dk-c-libraries-2";

/**
 * A valid library name, which pkg-config cannot mistake for an option, path or version constraint.
 */
const NAME = /^\w[\w+.-]*$/;

/** How to compile and link against some C libraries. Each flag is one argument of the C compiler. */
export interface CLibraries {
  /** The toolchain to use from now on, whose `env` and `runEnv` find the libraries. */
  toolchain: Toolchain;
  compileFlags: readonly string[];
  linkFlags: readonly string[];
  /** The flags for a static link, which include the libraries' own dependencies. */
  staticLinkFlags: readonly string[];
  /** The version of each library that pkg-config describes, by name. */
  versions?: ReadonlyMap<string, string>;
  /** A hash of their versions and flags. The flags may hold paths of this machine. */
  identity: string;
}

interface Remembered {
  facts: CLibraryFacts;
  stamps: Record<string, string>;
}

function memoOf(toolchain: Toolchain, names: string[], request: ToolchainRequest): string {
  const variables = ["PKG_CONFIG_PATH", "PKG_CONFIG_LIBDIR", "PKG_CONFIG_SYSROOT_DIR"];
  const key = [names, toolchain.root, toolchain.folders("descriptions")];
  const text = JSON.stringify([key, variables.map((name) => request.witness.env(name))]);
  return `${areaOf(request.dataHome, "memos")}/c-libraries-${checksum(text)}`;
}

async function describe(
  toolchain: Toolchain,
  names: string[],
  request: ToolchainRequest,
): Promise<{ toolchain: Toolchain; facts: CLibraryFacts }> {
  const known = readCacheFile<Remembered>(memoOf(toolchain, names, request), TAG);
  const holds = ([path, text]: [string, string]): boolean => observe(path, request).text === text;
  if (known && Object.entries(known.stamps).every(holds)) return { toolchain, facts: known.facts };
  const { findCLibraries } = await import("./programs/find_c_libraries.ts");
  const found = await findCLibraries(toolchain, names, request), { facts } = found;
  // Stamp the user's search folders too: a new .pc file there could shadow the one found.
  const folders = ["PKG_CONFIG_PATH", "PKG_CONFIG_LIBDIR"]
    .flatMap((name) => foldersOf(request.witness.env(name)));
  const paths = [...facts.files, ...folders];
  const stamps = Object.fromEntries(paths.map((path) => {
    const { text, settled } = observe(path, request);
    return [path, settled ? text : ""];
  }));
  writeCacheFile(memoOf(found.toolchain, names, request), TAG, { facts, stamps });
  return found;
}

/**
 * The flags for C libraries, given their pkg-config names. On a machine with apt, missing libraries
 * are installed. The result is cached, so later calls start no process.
 *
 * @throws {DkError} If a name is malformed, or a library can be neither found nor installed.
 */
export async function ensureCLibraries(
  toolchain: Toolchain,
  names: readonly string[],
  request: ToolchainRequest,
): Promise<CLibraries> {
  const wrong = names.find((name) => !NAME.test(name) || name.endsWith(".pc"));
  if (wrong !== undefined) {
    throw new DkError(`"${wrong}" is not the name of a C library`, {
      hint: 'Use pkg-config\'s name for it, such as "zlib" or "sqlite3"',
    });
  }
  const unique = [...new Set(names)], described = unique.filter((name) => !isSystemLibrary(name));
  const builtIn = unique.filter(isSystemLibrary).map((name) => `-l${name}`);
  const found = described.length > 0 ? await describe(toolchain, described, request) : undefined;
  const { compileFlags = [], linkFlags = [], staticLinkFlags = [], versions } = found?.facts ?? {};
  return {
    toolchain: found?.toolchain ?? toolchain,
    compileFlags,
    linkFlags: [...linkFlags, ...builtIn],
    staticLinkFlags: [...staticLinkFlags, ...builtIn],
    versions: new Map(described.map((name, i) => [name, versions?.[i] ?? ""])),
    identity: sha256(JSON.stringify([unique, versions, compileFlags, linkFlags])),
  };
}
