// A build sees only what its entry reaches. The record adds up what builds have seen, so that
// running one script takes nothing away from the editing of another.

import type { Analysis, LibraryInfo, Unit } from "../analysis/analysis.ts";
import { readCacheFile, writeCacheFile } from "../base/cache_file.ts";
import { statIfExists } from "../base/files.ts";
import { VERSION } from "../base/version.ts";
import { scopeOf, type ScopeTree } from "./scope_tree.ts";

const TAG = `dk-editors-1 ${VERSION}`;

/** The extensions of the compiler's outputs that editors read. */
export const EDITORS_READ = ["cmi", "cmt", "cmti"];

/** What editors need to know of one unit. */
export interface UnitRecord {
  id: string;
  /** Its source, if that is on disk. */
  path?: string;
  /** The hashes of its files in `#s`, by extension. */
  outputs: Record<string, string>;
  /** What its headers bind. */
  scope: ScopeTree;
  packages: string[];
  rewriters: string[];
}

/** What editors know of a project. */
export interface EditorRecord {
  compiler: string;
  /** By the compiler's names. */
  units: Record<string, UnitRecord>;
  /** Those that are on disk, by id. */
  libraries: Record<string, LibraryInfo>;
}

/** The record in `path`, less what has gone from the disk. Another compiler starts afresh. */
export function readRecord(path: string, compiler: string): EditorRecord {
  const record = readCacheFile<EditorRecord>(path, TAG);
  if (record?.compiler !== compiler) return { compiler, units: {}, libraries: {} };
  for (const [name, { path }] of Object.entries(record.units)) {
    if (path && !statIfExists(path)) delete record.units[name];
  }
  for (const [id, { dir }] of Object.entries(record.libraries)) {
    if (!statIfExists(dir!)) delete record.libraries[id];
  }
  return record;
}

/** Stores a record. */
export function writeRecord(path: string, record: EditorRecord): void {
  writeCacheFile(path, TAG, record);
}

/** A record with an analysis added. A unit that has not compiled keeps its last good files. */
export function withAnalysis(
  before: EditorRecord,
  analysis: Analysis,
  made: ReadonlyMap<Unit, Record<string, string>>,
): EditorRecord {
  const units = { ...before.units }, libraries = { ...before.libraries };
  for (const unit of [analysis.runtime, ...analysis.units]) {
    const sources = [unit.implementation ?? [], unit.interface ?? []].flat();
    const fresh = Object.entries(made.get(unit) ?? {});
    const isEdited = unit.origin === "you";
    units[unit.name] = {
      id: unit.id,
      path: sources[0]!.path,
      outputs: {
        ...units[unit.name]?.outputs,
        ...Object.fromEntries(fresh.filter(([extension]) => EDITORS_READ.includes(extension))),
      },
      scope: isEdited ? scopeOf(unit) : {},
      packages: [...new Set(sources.flatMap(({ packages }) => [...packages.keys()]))],
      rewriters: isEdited ? sources.flatMap(({ rewriters }) => rewriters) : [],
    };
  }
  for (const library of analysis.libraries) if (library.dir) libraries[library.id] = library;
  return { compiler: before.compiler, units, libraries };
}
