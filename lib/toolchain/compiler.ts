import { EXE, PATH_SEPARATOR } from "../base/host.ts";
import { resolve } from "../base/path.ts";
import { ABSENT } from "../base/stamp.ts";
import type { ProviderName, ToolchainRequest } from "./request.ts";
import { type InstalledCompiler, observe, type SearchPaths } from "./store/receipt.ts";

/** Where a compiler was found. */
export interface Location {
  provider: ProviderName;
  ocamlc: string;
  /** Set if dk installed the compiler: the details from its receipt. */
  installed?: Omit<InstalledCompiler, "provider" | "version"> & { site: SearchPaths };
}

/** What probing a compiler finds out. It is cached until one of `stamps` changes. */
export interface Facts {
  config: Record<string, string>;
  identity: string;
  stdlibDir: string;
  stdlibUnits: string[];
  /** The folder of the compiler's programs, after following links and wrappers. */
  binDir: string;
  /** The path of each of its programs by name, preferring the native `.opt` build. */
  programs: Record<string, string>;
  /** The environment variables that the compiler needs in order to work. */
  env: Record<string, string>;
  /** The search paths that the compiler and its programs must be told about. */
  site: SearchPaths;
  stamps: Record<string, string>;
}

/** A compiler, without its packages. */
export type Compiler = Location & Facts;

/** The folders that a variable such as `PATH` lists. */
export function foldersOf(value: string | undefined): string[] {
  return value?.split(PATH_SEPARATOR).filter(Boolean).map((folder) => resolve(folder)) ?? [];
}

/** The first executable `name` in `folders`. With a `request`, each path tried is witnessed. */
export function findProgram(
  name: string,
  folders: string[],
  request?: ToolchainRequest,
): string | undefined {
  for (const folder of folders) {
    const path = `${folder}/${name}${EXE}`;
    try {
      if (request && observe(path, request).text === ABSENT) continue;
      const { isFile, mode } = Deno.statSync(path);
      if (isFile && (EXE || mode! & 0o111)) return path;
    } catch (error) {
      // Skip a folder that cannot be searched, as a shell does, but report a Deno permission error.
      if (error instanceof Deno.errors.NotCapable) throw error;
    }
  }
}
