// A file's own times understate its use: a warm run reads no stored value except its program, and
// some file systems do not record access times. So the time of last use is propagated from a warm
// run's record to everything that the record names, and from a value to the values it was built
// from.

import { LEDGER, readLedger } from "../../engine/ledger.ts";
import { mentionsIn } from "../../engine/running.ts";
import type { Trace } from "../../engine/trace.ts";
import { decodeSegments, decodeTrace } from "../../engine/trace_file.ts";
import { type Item, peek, valueKey, withoutUse } from "./inventory.ts";

const HASH = /[0-9a-f]{64}/g;

function textOf(item: Item): string {
  return new TextDecoder().decode(peek(item));
}

function raise(item: Item | undefined, used: number): boolean {
  if (!item || item.used >= used) return false;
  item.used = used;
  return true;
}

function spreadThroughTraces(traces: Trace[], items: Map<string, Item>): void {
  const makers = new Map<string, number>();
  for (const hash of traces.flatMap(({ outputs }) => Object.values(outputs))) {
    makers.set(hash, (makers.get(hash) ?? 0) + 1);
  }
  const valuesOf = (hashes: string[]): Item[] =>
    hashes.flatMap((hash) => items.get(valueKey(hash)) ?? []);
  const links = traces.map(({ inputs, outputs }) => {
    const made = Object.values(outputs);
    // Many versions of a module share one `.cmi`, so its use says little about any one trace. A
    // trace therefore counts as used only through those of its outputs that the fewest traces
    // share.
    const fewest = Math.min(...made.map((hash) => makers.get(hash)!));
    // The `objects` output of a link task lists the hashes of the objects in the program.
    const listings = valuesOf(outputs.objects ? [outputs.objects] : []).map(textOf);
    const named = [...Object.values(inputs), ...listings].join(" ").match(HASH) ?? [];
    return {
      from: valuesOf(made.filter((hash) => makers.get(hash) === fewest)),
      to: valuesOf([...made, ...named]),
    };
  }).reverse();
  for (let changed = true; changed;) {
    changed = false;
    for (const { from, to } of links) {
      const used = Math.max(...from.map(({ used }) => used));
      for (const item of to) if (raise(item, used)) changed = true;
    }
  }
}

/** Raises each item's time of last use to that of the items that depend on it. */
export function spreadRecency(items: Map<string, Item>): void {
  const inArea = (area: Item["area"]): Item[] =>
    [...items.values()].filter((item) => item.area === area);
  for (const record of inArea("launch")) {
    for (const key of mentionsIn(textOf(record))) raise(items.get(key), record.used);
  }
  const encoded = inArea("traces").flatMap((file) => decodeSegments(peek(file)).traces);
  // A spliced program has no trace, but its ledger says what it was made of.
  const derived = inArea("memos").filter(({ name }) => name.endsWith(LEDGER))
    .flatMap((file) => [...withoutUse(file, readLedger)])
    .flatMap(([key, entry]) => entry.isDerived ? [{ key, inputs: {}, ...entry }] : []);
  spreadThroughTraces([...encoded.map(decodeTrace), ...derived], items);
}
