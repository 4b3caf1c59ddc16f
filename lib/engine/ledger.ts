// A ledger belongs to one project, or to one folder of loose scripts. For each task it holds the
// outcome that was last used there. That serves three purposes:
//
// - Tasks that an edit does not affect are answered from this one file, and no trace is read.
// - A task can build on its own last outcome, which no other project's task ever sees.
// - When an outcome is replaced, its values are noted as superseded, so that they can be dropped.
//
// Losing a ledger costs only time, so concurrent writers need no lock.

import { readCacheFile } from "../base/cache_file.ts";
import { areaOf } from "../base/data_home.ts";
import { isReadOnly, statIfExists } from "../base/files.ts";
import { Memo } from "../base/memo.ts";
import type { Outcome } from "./trace.ts";
import type { ValueStore } from "./value_store.ts";

/** The outcome that a task last had. */
export interface LedgerEntry extends Outcome {
  /** The digest of its recipe. */
  readonly digest: string;
  /** The task's `owner`. */
  readonly owner?: string;
  /** Whether it was built on the outcome before it. */
  readonly isDerived?: boolean;
}

/** A line of a log of superseded outcomes, in JSON. */
export type Superseded = [key: string, bytes: number, hashes: string[]];

/** The extensions of a ledger and of its log, among the memos. */
export const LEDGER = ".ledger", SUPERSEDED = ".superseded";

const TAG = "dk-ledger-1";
/**
 * The tally file grows by a byte for each superseded outcome, and by more for a large one. That is
 * the square root of its size in these units, so that a large program does not make every second
 * edit pay for a sweep.
 */
const BYTES_PER_UNIT = 2048;
const MARKS_BEFORE_SWEEP = 400;

/** The file whose size tells how much has been superseded since the last sweep. */
export function tallyOf(dataHome: string): string {
  return `${areaOf(dataHome, "memos")}/superseded-tally`;
}

/** Tells whether enough has been superseded in a data home for a sweep to be worth its time. */
export function isSweepDue(dataHome: string): boolean {
  return (statIfExists(tallyOf(dataHome))?.size ?? 0) >= MARKS_BEFORE_SWEEP;
}

/** The entries of the ledger in a file, by the keys of their tasks. */
export function readLedger(path: string): Map<string, LedgerEntry> {
  return new Map(readCacheFile<[string, LedgerEntry][]>(path, TAG));
}

/** The last outcome of each task of one project. */
export class Ledger {
  readonly #dataHome: string;
  readonly #stem: string;
  readonly #entries: Memo<LedgerEntry>;
  readonly #replaced: [key: string, hashes: string[]][] = [];

  /** `name` identifies the project, in hexadecimal digits. */
  constructor(dataHome: string, name: string) {
    this.#dataHome = dataHome;
    this.#stem = `${areaOf(dataHome, "memos")}/${name}`;
    this.#entries = new Memo(this.#stem + LEDGER, TAG);
  }

  get(key: string): LedgerEntry | undefined {
    return this.#entries.get(key);
  }

  set(key: string, entry: LedgerEntry): void {
    const before = Object.values(this.get(key)?.outputs ?? {}), now = Object.values(entry.outputs);
    if (before.some((hash) => !now.includes(hash))) this.#replaced.push([key, before]);
    this.#entries.set(key, entry);
  }

  /** Writes the entries, and logs the outcomes that they have replaced. */
  save(values: ValueStore): void {
    this.#entries.save();
    if (this.#replaced.length === 0) return;
    let lines = "", marks = 0;
    for (const [key, hashes] of this.#replaced.splice(0)) {
      const bytes = hashes.reduce((sum, h) => sum + (statIfExists(values.pathOf(h))?.size ?? 0), 0);
      lines += `${JSON.stringify([key, bytes, hashes] satisfies Superseded)}\n`;
      marks += 1 + Math.floor(Math.sqrt(bytes / BYTES_PER_UNIT));
    }
    try {
      Deno.writeTextFileSync(this.#stem + SUPERSEDED, lines, { append: true });
      Deno.writeFileSync(tallyOf(this.#dataHome), new Uint8Array(marks), { append: true });
    } catch (error) {
      if (!isReadOnly(error)) throw error;
    }
  }
}
