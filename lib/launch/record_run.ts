// The record of a warm run is a list of fields that each end in a NUL byte, so that C reads it as
// easily as TypeScript. After the key come items of three fields: a kind, a name and a value.
//
//   env     NAME  VALUE          the variable has this value; empty if it is unset
//   file    PATH  STAMP          the path has this stamp
//   joint   PATHS SUMS           these paths, a line each, have this joint stamp
//   link    PATH  REAL           the path leads here
//   folder  PATH  STAMP NAMES…   the folder has this stamp, or else these modules
//   listing PATH  STAMP NAMES    the folder has this stamp, or else these entries
//   source  EXTENSION            files with this extension can be modules
//   time    PATH  LIMIT          the file is smaller than this
//   open                         further arguments are the script's
//   set     NAME  VALUE          a variable for the program
//   cwd     PATH                 its working directory
//   native                       it needs a larger stack
//   confined                     it is the sandbox's launcher, which is another Deno
//   word    WORD                 the program, and then each argument
//   end
//
// The whole record is written twice, and is valid only if both copies agree. A checksum would do as
// well, but its loop triggers V8's optimiser, which costs a tenth of a warm run.

import { writeIfPossible } from "../base/cache_file.ts";
import { SOURCE_KINDS } from "../base/source_kinds.ts";
import { isConfined } from "./caller.ts";
import { keyOf, recordPathOf, type RunRecord } from "./warm_run.ts";

type Item = readonly [kind: string, name?: string, value?: string];

function itemsOf(kind: string, values: Record<string, string> = {}): Item[] {
  return Object.entries(values).map(([name, value]) => [kind, name, value]);
}

/** Records how to start the program of the command lines that begin with `prefix`. */
export function recordRun(
  record: RunRecord,
  { dataHome, prefix }: { dataHome: string; prefix: readonly string[] },
): void {
  const { open, launch, own, timeLog } = record;
  const { env, files, folders, listings, links } = record.observations;
  const flags = { open, native: launch.native, confined: isConfined(launch) };
  const items: Item[] = [
    ...Object.entries(flags).flatMap(([kind, isSet]): Item[] => isSet ? [[kind]] : []),
    ...timeLog ? [["time", timeLog.path, String(timeLog.limit)] as const] : [],
    ...SOURCE_KINDS.map(({ extension }): Item => ["source", extension]),
    ...itemsOf("env", env),
    ...itemsOf("file", files),
    ...itemsOf("link", links),
    ...Object.entries(folders).map(([path, seen]): Item => ["folder", path, seen.join(" ")]),
    ...Object.entries(listings).map(([path, seen]): Item => ["listing", path, seen.join(" ")]),
    ["joint", own.paths, own.sums],
    ...itemsOf("set", launch.env),
    ...launch.cwd ? [["cwd", launch.cwd] as const] : [],
    ...[launch.program, ...launch.args].map((word): Item => ["word", word]),
    ["end"],
  ];
  const fields = items.flatMap(([kind, name = "", value = ""]) => [kind, name, value]);
  if (fields.some((field) => field.includes("\0"))) return;
  const key = keyOf(prefix);
  writeIfPossible(recordPathOf(dataHome, key), `${key}${fields.join("\0")}\0`.repeat(2));
}
