// A build sees only the modules that its entry reaches. The record accumulates the units of all
// builds, so that running one script does not break editor support for another.

import {
  type Analysis,
  type LibraryInfo,
  type Source,
  sourcesOf,
  type Unit,
} from "../analysis/analysis.ts";
import { readCacheFile, writeCacheFile } from "../base/cache_file.ts";
import { statIfExists } from "../base/files.ts";
import { codeIdentity } from "../base/own_code.ts";
import { sortFlags } from "../project/compiler_flags.ts";
import { scopeOf, type ScopeTree } from "./scope_tree.ts";

const TAG = `dk-editors-2 ${codeIdentity(["generators"])}`;

/** What editors need to know of one unit. */
export interface UnitRecord {
  id: string;
  /** The path of its source, or of the script that generates it, if that is on disk. */
  path?: string;
  /** The hash of its compiled interface in `#s`. */
  cmi?: string;
  /** What its headers bind. */
  scope: ScopeTree;
  packages: string[];
  rewriters: string[];
  /** Its compiler flags, and the modules that its settings open. */
  flags: string[];
}

/** What editors know of a project. */
export interface EditorRecord {
  compiler: string;
  /** By compilation unit name. */
  units: Record<string, UnitRecord>;
  /** The libraries that are on disk, by id. */
  libraries: Record<string, LibraryInfo>;
}

/**
 * Reads the record in `path`, without the units and libraries that no longer exist on disk. The
 * result is empty if the record was written for another compiler.
 */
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

function flagsOf({ flags = [], scope }: Source): string[] {
  const opens = scope?.opens.filter((name) => !name.endsWith("__open__")) ?? [];
  return [...sortFlags(flags).common, ...opens.flatMap((name) => ["-open", name])];
}

/** A record with an analysis added. A unit that has not compiled keeps its last interface. */
export function withAnalysis(
  before: EditorRecord,
  analysis: Analysis,
  made: ReadonlyMap<Unit, Record<string, string>>,
): EditorRecord {
  const units = { ...before.units }, libraries = { ...before.libraries };
  for (const unit of [analysis.runtime, ...analysis.units]) {
    const sources = sourcesOf(unit);
    const isEdited = unit.origin === "you";
    units[unit.name] = {
      id: unit.id,
      path: sources.at(-1)!.path ?? sources.at(-1)!.generator?.path,
      cmi: made.get(unit)?.cmi ?? units[unit.name]?.cmi,
      scope: isEdited ? scopeOf(unit) : {},
      packages: [...new Set(sources.flatMap(({ packages }) => [...packages.keys()]))],
      rewriters: isEdited ? sources.flatMap(({ rewriters }) => rewriters) : [],
      flags: isEdited ? flagsOf(sources.at(-1)!) : [],
    };
  }
  for (const library of analysis.libraries) if (library.dir) libraries[library.id] = library;
  return { compiler: before.compiler, units, libraries };
}
