import { EXE, PATH_SEPARATOR } from "../base/host.ts";
import { resolve } from "../base/path.ts";
import { ABSENT } from "../base/stamp.ts";
import type { ProviderName, ToolchainRequest } from "./request.ts";
import { type InstalledCompiler, observe, type SearchPaths } from "./store/receipt.ts";

/** Where a compiler was found. */
export interface Location {
  provider: ProviderName;
  ocamlc: string;
  /** What dk knows of a compiler that it installed. */
  installed?: Omit<InstalledCompiler, "provider" | "version"> & { site: SearchPaths };
}

/** What is learnt by running and reading a compiler. It holds until one of `stamps` changes. */
export interface Facts {
  config: Record<string, string>;
  identity: string;
  stdlibDir: string;
  stdlibUnits: string[];
  /** The folder of its programs, behind any links and wrappers. */
  binDir: string;
  /** The fastest form of each of its programs. */
  programs: Record<string, string>;
  /** Variables without which it does not work. */
  env: Record<string, string>;
  /** The folders that it and its programs do not find alone. */
  site: SearchPaths;
  stamps: Record<string, string>;
}

/** A compiler, without its packages. */
export type Compiler = Location & Facts;

/** The folders that a variable such as `PATH` lists. */
export function foldersOf(value: string | undefined): string[] {
  return value?.split(PATH_SEPARATOR).filter(Boolean).map((folder) => resolve(folder)) ?? [];
}

/** The first program called `name` in `folders`. With a request, every try is witnessed. */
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
      // A shell also passes over the folders that it cannot search.
      if (error instanceof Deno.errors.NotCapable) throw error;
    }
  }
}
