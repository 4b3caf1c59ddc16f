// Builds hold the store's lock in shared mode, as does a warm run until its program starts. gc
// deletes only while it holds that lock exclusively, and gives up at once if the lock is taken.

import { areaOf, LAYOUT, storeLockOf } from "../../base/data_home.ts";
import { messageOf, UsageError } from "../../base/errors.ts";
import {
  listIfExists,
  removeIfExists,
  statIfExists,
  uniqueName,
  writeAtomically,
} from "../../base/files.ts";
import { tryLock } from "../../base/lock.ts";
import { log, print } from "../../base/log.ts";
import { nearest } from "../../base/nearest.ts";
import { sweepScratch } from "../../base/scratch.ts";
import { findRunning, type Running } from "../../engine/running.ts";
import { decodeSegments, encodeSegments } from "../../engine/trace_file.ts";
import { compact } from "../../engine/trace_store.ts";
import { DOOMED, type Item, peek, takeInventory, valueKey } from "./inventory.ts";
import { formatSize, parseAge, parseSize } from "./limits.ts";
import { spreadRecency } from "./recency.ts";
import { spaceReport } from "./report.ts";
import type { Settings } from "../../workspace/settings.ts";

const DAY_MS = 86_400_000;
const DEFAULT_AGE = "30d";
const COMMANDS = ["clear", "report"];

/** What to drop: items last used before `cutoff`, then the oldest until `maxBytes` is met. */
interface Limits {
  cutoff: number;
  maxBytes: number;
}

function totalOf(items: Iterable<Item>): number {
  return [...items].reduce((sum, { bytes }) => sum + bytes, 0);
}

function mayBeNeeded({ area, name, used }: Item, { processes, mentioned }: Running): boolean {
  if (mentioned.has(`${area}/${name}`)) return true;
  // A running script can open files in these areas at any time, even if it refers to none so far.
  const isOpenedLate = area === "toolchains" || area === "assets";
  if (processes !== undefined) return isOpenedLate && processes > 0;
  return (isOpenedLate || area === "values" || area === "dune") && Date.now() - used < DAY_MS;
}

/**
 * Chooses the items to `drop`, and those `held` back because a running script may need them. Trace
 * files are left out, since they are compacted afterwards.
 */
function choose(items: Item[], limits: Limits, running: Running): { drop: Item[]; held: Item[] } {
  const drop: Item[] = [], held: Item[] = [];
  let bytes = totalOf(items);
  for (const item of items.toSorted((a, b) => a.used - b.used)) {
    if (item.area === "traces" || (item.used >= limits.cutoff && bytes <= limits.maxBytes)) {
      continue;
    }
    if (mayBeNeeded(item, running)) held.push(item);
    else {
      drop.push(item);
      bytes -= item.bytes;
    }
  }
  return { drop, held };
}

function makeRemovable(dir: string): void {
  Deno.chmodSync(dir, 0o700);
  for (const { name, isDirectory } of listIfExists(dir)) {
    if (isDirectory) makeRemovable(`${dir}/${name}`);
  }
}

/**
 * Deletes an item, and tells whether that worked. A folder is renamed first, so that no run finds
 * it half deleted.
 */
function remove({ area, name, path }: Item, dataHome: string): boolean {
  try {
    if (!statIfExists(path)?.isDirectory) {
      removeIfExists(path);
      return true;
    }
    const isInstalled = area === "toolchains" && !name.startsWith(DOOMED);
    using guard = isInstalled ? tryLock(`${areaOf(dataHome, "locks")}/install-${name}`) : undefined;
    if (isInstalled && !guard) return false;
    const doomed = `${areaOf(dataHome, area)}/${DOOMED}${uniqueName()}`;
    Deno.renameSync(path, doomed);
    if (Deno.build.os !== "windows") makeRemovable(doomed);
    removeIfExists(doomed);
    return true;
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) throw error;
    log.warn(`Cannot drop ${area}/${name}: ${messageOf(error)}`);
    return false;
  }
}

/** A trace file without the traces whose values are gone. */
function compacted(file: Item, kept: Set<string>, limits: Limits): Uint8Array {
  const traces = compact(decodeSegments(peek(file)).traces, ({ outputs }) => {
    const hashes = Object.values(outputs);
    if (hashes.length === 0) return file.used >= limits.cutoff && limits.maxBytes > 0;
    return hashes.every((hash) => kept.has(valueKey(hash)));
  });
  return traces.length > 0 ? encodeSegments(traces) : new Uint8Array();
}

function collect(dataHome: string, limits: Limits, dryRun: boolean): void {
  const items = takeInventory(dataHome);
  spreadRecency(items);
  const running = findRunning(dataHome);
  const { drop, held } = choose([...items.values()], limits, running);
  const kept = new Set(items.keys());
  const freed = new Map<string, number>();
  const count = (area: string, bytes: number): void =>
    void freed.set(area, (freed.get(area) ?? 0) + bytes);
  for (const item of drop) {
    if (!dryRun && !remove(item, dataHome)) continue;
    log.debug(`drop ${item.path}`);
    kept.delete(`${item.area}/${item.name}`);
    count(item.area, item.bytes);
  }
  for (const file of items.values()) {
    if (file.area !== "traces") continue;
    const bytes = compacted(file, kept, limits);
    if (bytes.length > 0 && bytes.length >= file.bytes) continue;
    count("traces", file.bytes - bytes.length);
    if (dryRun) continue;
    if (bytes.length === 0) removeIfExists(file.path);
    else writeAtomically(file.path, bytes);
  }

  const total = [...freed.values()].reduce((sum, bytes) => sum + bytes, 0);
  const parts = [...freed].map(([area, bytes]) => `${area} ${formatSize(bytes)}`).join(", ");
  const summary = `${formatSize(total)} of ${formatSize(totalOf(items.values()))}${
    parts && ` (${parts})`
  }`;
  if (dryRun) print(`Would free ${summary}\n`);
  else log.info(`Freed ${summary}`);
  if (held.length === 0) return;
  const reason = running.processes === undefined
    ? "was used today, as dk cannot see whether a script still runs"
    : "running scripts may need";
  log.info(`Kept ${formatSize(totalOf(held))} that ${reason}`);
}

/** From `--older-than` and `--max-size`, as typed, and `--dry-run`. */
export interface GcSettings {
  olderThan?: string;
  maxSize?: string;
  dryRun: boolean;
}

function checkWords({ args: [command, extra] }: Settings, gc: GcSettings): void {
  const unknown = command === undefined || COMMANDS.includes(command) ? extra : command;
  if (unknown !== undefined) {
    const guess = nearest(unknown, COMMANDS);
    throw new UsageError(`Unexpected argument "${unknown}" for gc`, {
      hint: guess ? `Did you mean "${guess}"?` : "gc takes one of clear and report, or nothing",
    });
  }
  const ignored = gc.olderThan
    ? "--older-than"
    : gc.maxSize
    ? "--max-size"
    : gc.dryRun && command === "report" && "--dry-run";
  if (command && ignored) throw new UsageError(`Option ${ignored} does not affect "gc ${command}"`);
}

/** Frees space in the data home, or reports what takes it. */
export function run(settings: Settings, own: GcSettings): Promise<number> {
  checkWords(settings, own);
  const { dataHome, args: [command] } = settings;
  const { olderThan = DEFAULT_AGE, maxSize, dryRun } = own;
  const limits: Limits = {
    cutoff: command === "clear" ? Infinity : Date.now() - parseAge(olderThan),
    maxBytes: maxSize === undefined ? Infinity : parseSize(maxSize),
  };
  if (command === "report") print(spaceReport(dataHome));
  else if (!statIfExists(`${dataHome}/${LAYOUT}`)) log.info(`dk has nothing in ${dataHome}`);
  else if (dryRun) collect(dataHome, limits, true);
  else {
    sweepScratch(dataHome);
    using alone = tryLock(storeLockOf(dataHome));
    if (alone) collect(dataHome, limits, false);
    else log.warn("Nothing was dropped, because a build is using the data home; try again later");
  }
  return Promise.resolve(0);
}
