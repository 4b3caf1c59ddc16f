// A run that made a program leaves a record: the start of its command line, all that it read, and
// how it started the program. If nothing of that has changed, the next such run starts the program
// at once.
//
// This parses no option. The full parser said where the script's arguments began, and it reads from
// left to right, so a command line with the same start means the same. Whatever is in doubt is a
// miss, and the full run decides. Every file imported here is paid for by every run.

import { checksum } from "../base/cache_file.ts";
import { areaOf, defaultDataHome, storeLockOf, THIS_MACHINE } from "../base/data_home.ts";
import { getEnv, isWhollyGranted } from "../base/env.ts";
import { writeAtomically } from "../base/files.ts";
import { VERSION } from "../base/version.ts";
import { type Observations, stillHolds } from "../base/witness.ts";
import type { Launch, ProgramStart } from "./launch.ts";
import { exists } from "./libc.ts";

const TAG = "dk-run-1";
const LONGEST_PREFIX = 32;
// dk records no confined run, so a record for one is forged: a checkout can hold its own data home.
const CONFINES = /^--(sandbox|allow-(read|write|net|run|env)|deny-)/;

/** What a warm run needs. */
export interface RunRecord {
  /** Whether further arguments go to the script. If not, they make another command. */
  open: boolean;
  launch: Launch;
  observations: Observations;
  /** The record lapses when this file, which counts processor time, reaches this size. */
  timeLog?: { path: string; limit: number };
}

function keyOf(prefix: readonly string[]): string {
  return JSON.stringify([VERSION, import.meta.url, Deno.cwd(), prefix]);
}

function pathOf(dataHome: string, key: string): string {
  return `${areaOf(dataHome, "launch")}/${checksum(key)}.run`;
}

/** Records how to start the program of the command lines that begin with `prefix`. */
export function recordRun(dataHome: string, prefix: readonly string[], record: RunRecord): void {
  const key = keyOf(prefix);
  writeAtomically(
    pathOf(dataHome, key),
    `${TAG}\n${JSON.stringify({ key, ...record })}\n`.repeat(2),
  );
}

/**
 * A record is written twice, and counts only if both copies agree. A checksum would do as well, but
 * its loop wakes V8's optimiser, which costs a tenth of a warm run.
 */
function readRecord(path: string): RunRecord & { key: string } | undefined {
  const [tag, json, secondTag, copy] = Deno.readTextFileSync(path).split("\n");
  return tag === TAG && secondTag === TAG && json === copy ? JSON.parse(json!) : undefined;
}

/** Where the records are if `prefix` is all of dk's arguments. A wrong guess finds no record. */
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

function search(args: readonly string[]): ProgramStart | undefined {
  let usual: string | undefined;
  for (let length = 1; length <= Math.min(args.length, LONGEST_PREFIX); length++) {
    if (CONFINES.test(args[length - 1]!)) return;
    const prefix = args.slice(0, length), key = keyOf(prefix);
    const home = guessDataHome(
      prefix,
      () => usual ??= defaultDataHome({ ...THIS_MACHINE, exists }),
    );
    if (!home || !exists(pathOf(home, key))) continue;
    const record = readRecord(pathOf(home, key));
    if (record?.key !== key || (!record.open && length < args.length)) continue;
    const { launch, observations, timeLog } = record;
    if (timeLog && exists(timeLog.path) && Deno.statSync(timeLog.path).size >= timeLog.limit) {
      return;
    }
    const lease = Deno.openSync(storeLockOf(home));
    if (lease.tryLockSync(false) && stillHolds(observations, exists)) {
      return { launch, args: args.slice(length), lease };
    }
    return void lease.close();
  }
}

/** The program that a command line would run and its arguments, if a record shows that. */
export function findWarmRun(args: readonly string[]): ProgramStart | undefined {
  // What Deno denies to dk is denied to the script, which takes the full run to arrange.
  if (!(["read", "write", "net", "run", "env"] as const).every(isWhollyGranted)) return;
  try {
    return search(args);
  } catch {
    // The full run meets the same fault, and can explain it.
  }
}
