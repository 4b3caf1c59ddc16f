import { DkError } from "../base/errors.ts";
import { listIfExists, statIfExists } from "../base/files.ts";
import { join } from "../base/path.ts";
import { type SourceKind, sourceKindOf } from "../base/source_kinds.ts";
import type { Witness } from "../base/witness.ts";
import { placeInLibrary } from "../ids/place_in_library.ts";
import { isForbidden } from "./is_forbidden.ts";
import { MAX_FOLDER_DEPTH } from "./limits.ts";

/** A source file of a project. */
export interface ListedSource {
  /** Absolute. Links are not resolved. */
  readonly path: string;
  readonly kind: SourceKind;
  /** Its module id, if it lies in a library; a loose file has none. */
  readonly id?: string;
}

/** Where to look for sources. */
export interface ListOptions {
  /** Absolute paths of files and folders, in place of the whole project. */
  paths?: readonly string[];
  /** Records each folder that is listed, so that `--watch` sees new files. */
  witness?: Witness;
}

/** Hidden folders, those of Dune and opam (`_build`, `_opam`), npm's, and a library's data. */
const SKIPPED_FOLDER = /^[._]|^node_modules$|^assets__$/;

/** A folder's entries, or `undefined` if dk lacks permission to list it. */
function entriesOf(dir: string): Deno.DirEntry[] | undefined {
  try {
    return listIfExists(dir);
  } catch (error) {
    if (!isForbidden(error)) throw error;
  }
}

/**
 * The sources of a project, in its libraries and loose, each once and folder by folder in the order
 * of their names.
 *
 * Left out, unless `paths` names them, are hidden files and folders, folders that start with `_`,
 * `node_modules`, `assets__`, the project's `target`, and folders with a `dkproject.jsonc` of their
 * own. A link to a folder is followed only into or within a library. A file that `paths` names is
 * listed whatever its name; with no known extension it counts as an `.ml`.
 *
 * @throws {DkError} If one of `paths` does not exist.
 */
export function listSources(
  project: { readonly dir: string; readonly youDirs: readonly string[] },
  { paths, witness }: ListOptions = {},
): ListedSource[] {
  const found = new Map<string, ListedSource>(), visited = new Set<string>();
  function add(path: string, kind: SourceKind): void {
    if (!found.has(path)) found.set(path, { path, kind, id: placeInLibrary(path)?.id });
  }
  function walk(dir: string, depth: number): void {
    const real = Deno.realPathSync(dir);
    if (visited.has(real) || depth > MAX_FOLDER_DEPTH) return;
    const entries = entriesOf(dir);
    if (!entries) return;
    const isProject = depth > 0 && entries.some(({ name }) => name === "dkproject.jsonc");
    if (isProject && dir !== project.dir) return;
    visited.add(real);
    witness?.modules(dir);
    for (const entry of entries) {
      const { name, isSymlink } = entry, path = join(dir, name), kind = sourceKindOf(name);
      if (name.startsWith(".")) continue;
      const target = isSymlink ? statIfExists(path) : entry;
      if (target?.isFile && kind) add(path, kind);
      if (!target?.isDirectory || SKIPPED_FOLDER.test(name)) continue;
      if (name === "target" && (depth === 0 || dir === project.dir)) continue;
      if (!isSymlink || placeInLibrary(join(path, "any.ml"))) walk(path, depth + 1);
    }
  }
  for (const path of paths ?? [project.dir, ...project.youDirs]) {
    const info = statIfExists(path);
    if (info?.isDirectory) walk(path, 0);
    else if (info && paths) add(path, sourceKindOf(path) ?? sourceKindOf(".ml")!);
    else if (paths) throw new DkError(`Cannot find "${path}"`, { hint: "Name a file or a folder" });
  }
  return [...found.values()];
}
