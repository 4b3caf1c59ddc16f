// A run that made a program leaves a record: the start of its command line, all that it read, and
// how it started the program. If nothing of that has changed, the next such run starts the program
// at once. `record_run.ts` has the record's format, and `checker.c` is a second reader of it, which
// must give the same answers as this one.
//
// This file parses no options. The full parser recorded where the script's arguments began, and it
// reads from left to right, so a command line with the same prefix means the same. Any doubt is a
// cache miss, and the full run decides. Every file imported here slows down every run.

import { checksum } from "../base/cache_file.ts";
import { areaOf, defaultDataHome, storeLockOf, THIS_MACHINE } from "../base/data_home.ts";
import { getEnv, isWhollyGranted } from "../base/env.ts";
import type { JointStamp } from "../base/stamp.ts";
import { type Observations, stillHolds } from "../base/witness.ts";
import type { Launch, ProgramStart } from "./launch.ts";
import { exists, hasJointStamp, hasStamp, sizeOf } from "./libc.ts";

const TAG = "dk-run-2";
const LONGEST_PREFIX = 32;
// dk records no run with these flags, so such a record is forged: a checkout can hold its own data
// home.
const CONFINES = /^--(sandbox|allow-(read|write|net|run|env)|deny-)/;

/** What a warm run needs. */
export interface RunRecord {
  /** Whether further arguments go to the script. If not, a longer command line does not match. */
  open: boolean;
  launch: Launch;
  observations: Observations;
  /** The stamp of dk's own code. */
  own: JointStamp;
  /** The record expires when this file, which counts processor time, reaches this size. */
  timeLog?: { path: string; limit: number };
}

/** A start of a command line, under which an earlier run may have left records. */
export interface Prefix {
  /** How many arguments it has. */
  length: number;
  key: string;
  home: string;
}

let launcher: string | undefined;

/** What a wrapper starts to get this dk: the real path of its entry file or executable, or a URL. */
export function ownLauncher(): string {
  if (launcher) return launcher;
  if (Deno.build.standalone) return launcher = Deno.realPathSync(Deno.execPath());
  const { filename, url } = import.meta;
  const entry = (filename ?? url).replace(/lib.launch.warm_run\.ts$/, "cli.ts");
  return launcher = filename ? Deno.realPathSync(entry) : entry;
}

/** The fields with which the record of a command line's `prefix` begins. */
export function keyOf(prefix: readonly string[]): string {
  return [TAG, ownLauncher(), Deno.cwd(), prefix.length, ...prefix, ""].join("\0");
}

/** Where the record with this key is kept: that for a warm run, or that for a run after an edit. */
export function recordPathOf(dataHome: string, key: string, kind: "run" | "edit" = "run"): string {
  const bytes = String.fromCharCode(...new TextEncoder().encode(key).subarray(0, 1 << 14));
  return `${areaOf(dataHome, "launch")}/${checksum(bytes)}.${kind}`;
}

/** A record whose files are kept apart, as paths and stamps in turn, since a list is quicker. */
type ReadRecord = RunRecord & { stamps: string[] };

function readRecord(path: string, key: string): ReadRecord | undefined {
  const both = Deno.readTextFileSync(path), text = both.slice(0, both.length / 2);
  if (both.slice(text.length) !== text || !text.startsWith(key)) return;
  const launch: Launch = { program: "", args: [], env: {} };
  const observations: Observations = { files: {}, folders: {}, listings: {}, links: {}, env: {} };
  const own = { paths: "", sums: "0:0" };
  const record: ReadRecord = { open: false, launch, observations, own, stamps: [] };
  const fields = text.slice(key.length).split("\0");
  for (let i = 0; i + 2 < fields.length; i += 3) {
    const kind = fields[i], name = fields[i + 1]!, value = fields[i + 2]!;
    if (kind === "file") record.stamps.push(name, value);
    else if (kind === "joint") record.own = { paths: name, sums: value };
    else if (kind === "env") observations.env[name] = value;
    else if (kind === "link") observations.links[name] = value;
    else if (kind === "folder" || kind === "listing") {
      const space = value.indexOf(" ");
      observations[`${kind}s`][name] = [value.slice(0, space), value.slice(space + 1)];
    } else if (kind === "time") record.timeLog = { path: name, limit: Number(value) };
    else if (kind === "open") record.open = true;
    else if (kind === "set") launch.env![name] = value;
    else if (kind === "cwd") launch.cwd = name;
    else if (kind === "native") launch.native = true;
    else if (kind === "word" && launch.program) launch.args.push(name);
    else if (kind === "word") launch.program = name;
    else if (kind === "end") return record;
    else if (kind !== "confined" && kind !== "source") return;
  }
}

function holds({ stamps, observations, own, timeLog }: ReadRecord): boolean {
  for (let i = 0; i < stamps.length; i += 2) {
    if (!hasStamp(stamps[i]!, stamps[i + 1]!)) return false;
  }
  if (timeLog && sizeOf(timeLog.path) >= timeLog.limit) return false;
  return stillHolds(observations, hasStamp) && hasJointStamp(own);
}

/**
 * Guesses the data home, assuming that `prefix` is all of dk's arguments. A wrong guess is a miss.
 */
function guessDataHome(
  prefix: readonly string[],
  fallback: () => string | undefined,
): string | undefined {
  const valueOf = (option: string): string | undefined => {
    const at = prefix.findLastIndex((arg) => arg === option || arg.startsWith(`${option}=`));
    return at < 0 ? undefined : prefix[at]!.slice(option.length + 1) || prefix[at + 1];
  };
  const home = valueOf("--data-home") ?? fallback();
  if (!home || /^([A-Za-z]:)?[\\/]/.test(home)) return home;
  return `${valueOf("--pwd") ?? getEnv("DKCODER_PWD") ?? "."}/${home}`;
}

/** The starts of a command line that records may be used for, the shortest first. */
function* prefixesOf(args: readonly string[]): Iterable<Prefix> {
  // What Deno denies to dk must be denied to the script too, and only a full run sets that up.
  if (!(["read", "write", "net", "run", "env"] as const).every(isWhollyGranted)) return;
  let usual: string | undefined;
  for (let length = 1; length <= Math.min(args.length, LONGEST_PREFIX); length++) {
    if (CONFINES.test(args[length - 1]!)) return;
    const prefix = args.slice(0, length);
    const home = guessDataHome(
      prefix,
      () => usual ??= defaultDataHome({ ...THIS_MACHINE, exists }),
    );
    if (!home) continue;
    // The wrapper lacks a checker, and only a full run builds one.
    const checker = getEnv("DKCODER_CHECKER");
    if (checker?.startsWith(areaOf(home, "launch")) && !exists(`${checker}.tried`)) return;
    yield { length, key: keyOf(prefix), home };
  }
}

/** The program that a command line would run and its arguments, if a record shows that. */
export function findWarmRun(args: readonly string[]): ProgramStart | undefined {
  try {
    for (const { length, key, home } of prefixesOf(args)) {
      const path = recordPathOf(home, key);
      const record = exists(path) ? readRecord(path, key) : undefined;
      if (!record || (!record.open && length < args.length)) continue;
      const lease = Deno.openSync(storeLockOf(home));
      if (lease.tryLockSync(false) && holds(record)) {
        return { launch: record.launch, args: args.slice(length), lease };
      }
      return void lease.close();
    }
  } catch {
    // The full run hits the same error, and can report it.
  }
}

/** The starts of a command line that have a record for a run after an edit. */
export function findEditRecords(args: readonly string[]): Prefix[] {
  try {
    return [...prefixesOf(args)].filter(({ home, key }) => exists(recordPathOf(home, key, "edit")));
  } catch {
    return [];
  }
}
