// An edit record describes the last full run of a command line, in enough detail to repeat its
// build after some sources have been edited. `make_edit_record.ts` makes one and `quick_rebuild.ts`
// uses it. Only full runs write it, so every quick rebuild starts from the same facts.

import type { Epilogue, Scope, Unit } from "../../analysis/analysis.ts";
import type { Edit } from "../../analysis/body.ts";
import type { SavedBindings } from "../../analysis/reuse/saved_bindings.ts";
import { readCacheFile, writeCacheFile } from "../../base/cache_file.ts";
import type { LogLevel } from "../../base/log.ts";
import { resolve } from "../../base/path.ts";
import type { JointStamp } from "../../base/stamp.ts";
import type { Observations } from "../../base/witness.ts";
import type { LinkRecipe } from "../../build/link_task.ts";
import type { Backend } from "../../build/workshop.ts";
import type { Launch } from "../../launch/launch.ts";
import { keyOf, type Prefix, recordPathOf } from "../../launch/warm_run.ts";
import type { Package, Rewriter } from "../../toolchain/toolchain.ts";
import type { Weight } from "../../workspace/heaviness.ts";

const TAG = "dk-edit-2";

/** A unit without its sources. */
export type BareUnit = Pick<Unit, "id" | "library" | "origin" | "name">;

/** A compiled interface. `unit` and `carried` are indexes into the record's tables. */
export type SavedInterface = [unit: number, hash: string, reach: string, carried: number[]];

/** One of the user's plain OCaml files, and how it was compiled. Numbers index the record's tables. */
export interface EditableSource {
  path: string;
  label: string;
  /** Empty if the file was too fresh for its stamp to be trusted. */
  stamp: string;
  hash: string;
  size: number;
  unit: number;
  isInterface: boolean;
  scope?: Omit<Scope, "local"> & { local: SavedBindings };
  epilogue?: Epilogue;
  edits: readonly Edit[];
  flags?: readonly string[];
  rewriter?: Rewriter;
  interfaces: number[];
  /** For native code: the units that it uses, with the hashes of their `.cmx` files. */
  code: [unit: number, hash: string][];
  packages: number;
  /** The hash of the `.cmi` that it made, if anything depends on that. */
  cmi?: string;
  /**
   * Its index among the hashes of the program's weight. Present only if nothing but its outline and
   * the compiler's result decide the program.
   */
  position?: number;
}

/** What it takes to make a bytecode program of changed object files, and to start it. */
export interface SavedProgram {
  recipe: LinkRecipe;
  files: [name: string, hash: string][];
  launch: Launch;
  /** The program's path, as `launch` names it. */
  path: string;
  /** Present if the backend was chosen from processor time. `launch` names the time log. */
  choice?: { weight: Weight; timeLog: string };
  /** Present if the build wrote files for editors: their folder, and its fingerprint. */
  editors?: { dir: string; fingerprint: string };
}

/** What a full run has read and done. */
export interface EditRecord {
  dataHome: string;
  place: string;
  /** All that the run has read, apart from `sources`. */
  observations: Observations;
  /** The stamp of dk's own code. */
  own: JointStamp;
  logLevel: LogLevel;
  backend: Backend;
  compiler: {
    identity: string;
    version: string;
    env: Readonly<Record<string, string>>;
    programs: Record<string, string | undefined>;
    ocamlParam: string;
  };
  /** The cache of outlines, and the names that the scanner watches for. */
  outlines: { path: string; tag: string; watched: string[] };
  units: BareUnit[];
  /** Each comes after those that it carries. */
  interfaces: SavedInterface[];
  packages: Package[];
  /** Lists of packages, in the order in which a compilation sees them. */
  closures: number[][];
  sources: EditableSource[];
  /** Absent if only a full run can make the program. */
  program?: SavedProgram;
}

type Stored = EditRecord & { key: string; open: boolean };

/** Stores a record for the command lines that are `prefix`, or if `open` begin with it. */
export function writeEditRecord(
  record: EditRecord,
  { prefix, open }: { prefix: readonly string[]; open: boolean },
): void {
  const key = keyOf(prefix), stored: Stored = { ...record, key, open };
  writeCacheFile(recordPathOf(record.dataHome, key, "edit"), TAG, stored);
}

/** The record that is stored under a prefix, if it is intact. */
export function readEditRecord({ home, key }: Prefix): Stored | undefined {
  const stored = readCacheFile<Stored>(recordPathOf(home, key, "edit"), TAG);
  // A copy of a data home holds records that lead back to the original.
  return stored?.key === key && stored.dataHome === resolve(home) ? stored : undefined;
}
