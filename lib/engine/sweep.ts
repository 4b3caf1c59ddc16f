// Drops the values that edits have superseded, so that the data home does not grow with each edit.
// A task keeps its last few outcomes, so that undoing an edit builds nothing.
//
// A sweep holds the store's lock exclusively, like `dk gc`, so no build is about to use what it
// drops. A value that is dropped and then wanted after all is simply built again.

import { areaOf, storeLockOf } from "../base/data_home.ts";
import { listIfExists, readIfExists, readTextIfExists } from "../base/files.ts";
import { removeIfExists, statIfExists, writeAtomically } from "../base/files.ts";
import { tryLock } from "../base/lock.ts";
import { LEDGER, readLedger, SUPERSEDED, type Superseded, tallyOf } from "./ledger.ts";
import { findRunning } from "./running.ts";
import { valueName } from "./value_store.ts";

/** How many earlier outcomes a task keeps, unless they take more than `KEPT_BYTES` together. */
const KEPT_OUTCOMES = 12;
const KEPT_BYTES = 16 << 20;
/** How many earlier outcomes a task keeps, however large they are. */
const FEWEST_KEPT = 2;
const DAY_MS = 86_400_000;

/** Matches the tasks whose outputs contain the name of a folder that scripts unpack assets into. */
const HOLDS_ASSETS = /^compile \S*Assets/;

function readLog(path: string): Superseded[] {
  return (readTextIfExists(path) ?? "").split("\n").flatMap((line) => {
    try {
      const entry: Superseded = JSON.parse(line);
      return entry[2].every((hash) => /^[0-9a-f]{64}$/.test(hash)) ? [entry] : [];
    } catch {
      // The line is empty, or its writer was killed.
      return [];
    }
  });
}

/** The entries of a log that are too old to keep. */
function expiredIn(log: readonly Superseded[]): Superseded[] {
  return [...Map.groupBy(log.toReversed(), ([key]) => key).values()].flatMap((versions) => {
    // Going back and forth between two versions logs each of them many times.
    const seen = new Set<string>();
    let total = 0;
    return versions.filter(([, bytes, hashes]) => {
      if (seen.has(hashes.join())) return true;
      total += bytes;
      const rank = seen.add(hashes.join()).size;
      return rank > KEPT_OUTCOMES || (rank > FEWEST_KEPT && total > KEPT_BYTES);
    });
  });
}

function wasUsedToday(path: string): boolean {
  const { atime, mtime } = statIfExists(path) ?? {};
  return Date.now() - Math.max(Number(atime ?? 0), Number(mtime ?? 0)) < DAY_MS;
}

/**
 * Removes the folders of unpacked assets that a `dropped` value names and no `needed` value does.
 */
function dropAssets(
  dataHome: string,
  { dropped, needed }: { dropped: string[]; needed: string[] },
): void {
  const area = areaOf(dataHome, "assets");
  const folders = dropped.length > 0 ? listIfExists(area).map(({ name }) => name) : [];
  const namedBy = (paths: string[]): Set<string> =>
    new Set(paths.flatMap((path) => {
      const text = folders.length > 0 ? new TextDecoder("latin1").decode(readIfExists(path)) : "";
      return folders.filter((name) => text.includes(name));
    }));
  for (const name of namedBy(dropped).difference(namedBy(needed))) {
    removeIfExists(`${area}/${name}`);
  }
}

/** Drops superseded values, unless a build or `dk gc` is using the data home. */
export function sweep(dataHome: string): void {
  using alone = tryLock(storeLockOf(dataHome));
  if (!alone) return;
  removeIfExists(tallyOf(dataHome));
  const memos = areaOf(dataHome, "memos"), names = listIfExists(memos).map(({ name }) => name);
  const pathsOf = (extension: string): string[] =>
    names.filter((name) => name.endsWith(extension)).map((name) => `${memos}/${name}`);
  const logs = new Map(pathsOf(SUPERSEDED).map((path) => [path, readLog(path)]));
  const expired = new Set([...logs.values()].flatMap(expiredIn));
  if (expired.size === 0) return;

  const { processes, mentioned } = findRunning(dataHome);
  const pathOf = (hash: string): string => `${areaOf(dataHome, "values")}/${valueName(hash)}`;
  // Where dk cannot see the processes, it spares the programs that were started today.
  const mayRun = (hash: string): boolean =>
    processes === undefined
      ? wasUsedToday(pathOf(hash))
      : mentioned.has(`values/${valueName(hash)}`);
  const running: string[] = [];
  for (const entry of expired) {
    const held = entry[0].startsWith("link ") ? entry[2].filter(mayRun) : [];
    if (held.length > 0) expired.delete(entry), running.push(...held);
  }
  const kept = [...logs.values()].flat().filter((entry) => !expired.has(entry));
  const live = new Set(kept.flatMap(([, , hashes]) => hashes));
  for (const path of pathsOf(LEDGER)) {
    for (const { outputs } of readLedger(path).values()) {
      for (const hash of Object.values(outputs)) {
        live.add(hash);
      }
    }
  }
  const garbageOf = (entries: Iterable<Superseded>): string[] =>
    [...entries].flatMap(([, , hashes]) => hashes).filter((hash) => !live.has(hash)).map(pathOf);
  dropAssets(dataHome, {
    dropped: garbageOf([...expired].filter(([key]) => HOLDS_ASSETS.test(key))),
    needed: running.map(pathOf),
  });
  for (const path of garbageOf(expired)) removeIfExists(path);
  for (const path of garbageOf([...expired].filter(([key]) => key.startsWith("link the C")))) {
    removeIfExists(`${path}.so`);
  }
  for (const [path, log] of logs) {
    const rest = log.filter((entry) => !expired.has(entry));
    if (rest.length < log.length) {
      writeAtomically(
        path,
        rest.map((entry) => `${JSON.stringify(entry)}\n`).join(""),
      );
    }
  }
}
