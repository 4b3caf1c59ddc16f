// The record of a warm run is a list of fields that each end in a NUL byte, so that C reads it as
// easily as TypeScript. After the key come items of three fields: a kind, a name and a value.
//
//   env     NAME  VALUE          the variable has this value; empty if it is unset
//   file    PATH  STAMP          the path has this stamp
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
import { workingDirectory } from "../base/env.ts";
import { ownFiles } from "../base/own_code.ts";
import { SOURCE_KINDS } from "../base/source_kinds.ts";
import { stampOf } from "../base/stamp.ts";
import { isConfined } from "./caller.ts";
import { keyOf, recordPathOf, type RunRecord } from "./warm_run.ts";

type Item = readonly [kind: string, name?: string, value?: string];

/** The folders of `lib/` whose code can affect which program a run starts. */
const DECIDING_CODE = [
  ...["analysis", "base", "build", "bundled", "command_line", "dune", "engine", "ids", "launch"],
  ...["ocaml_formats", "policy", "project", "toolchain", "tools/run", "workspace"],
];
/**
 * Code in those folders that only ships, fetches or installs. Installed files have their own
 * stamps.
 */
const NOT_DECIDING = /\/(toolchain\/providers|engine\/remote|workspace\/shipment)\/[^/]+$/;
const BUNDLED_LIBRARY = /\/bundled\/(\w+)\/[^/]+$/;

/** The stamps of dk's own files, unless one may have changed since this process loaded it. */
function ownStamps(libraries: readonly string[]): Item[] | undefined {
  const used = new Set([undefined, "DkRuntime_Std", ...libraries]), items: Item[] = [];
  for (const path of ownFiles(DECIDING_CODE)) {
    // Each stamp costs every warm run through Deno about 10 µs.
    if (NOT_DECIDING.test(path) || !used.has(BUNDLED_LIBRARY.exec(path)?.[1])) continue;
    const { text, settled } = stampOf(path, performance.timeOrigin);
    if (!settled) return;
    items.push(["file", path, text]);
  }
  return items;
}

function itemsOf(kind: string, values: Record<string, string> = {}): Item[] {
  return Object.entries(values).map(([name, value]) => [kind, name, value]);
}

/**
 * Records how to start the program of the command lines that begin with `prefix`.
 *
 * @param options.libraries The ids of the libraries that the program is made of.
 */
export function recordRun(
  record: RunRecord,
  { dataHome, prefix, libraries }: {
    dataHome: string;
    prefix: readonly string[];
    libraries: readonly string[];
  },
): void {
  const { open, launch, timeLog, observations: { env, files, folders, listings, links } } = record;
  // A /proc path stands in for a working directory that is not UTF-8, and dies with this process.
  if (workingDirectory().startsWith("/proc/")) return;
  const own = ownStamps(libraries);
  if (!own) return;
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
    ...own,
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
