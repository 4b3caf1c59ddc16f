import type { Outline } from "../syntax/outline.ts";

/** Where the positions that an outline has are in a later one. */
export interface Moves {
  readonly lines: ReadonlyMap<number, number>;
  readonly offsets: ReadonlyMap<number, number>;
}

/**
 * How an edit has moved the parts of an outline, if it has changed nothing else that the analysis
 * resolves. The analysis copies lines and offsets into its result, and decides nothing by them.
 */
export function movesBetween(before: Outline, after: Outline): Moves | undefined {
  const lines = new Map([[0, 0]]), offsets = new Map<number, number>();
  const moves: Record<string, Map<number, number>> = { line: lines, start: offsets, end: offsets };
  function matches(old: unknown, now: unknown, key: string): boolean {
    if (typeof old === "number" && typeof now === "number" && Object.hasOwn(moves, key)) {
      const known = moves[key]!.get(old) ?? now;
      moves[key]!.set(old, now);
      return known === now;
    }
    if (typeof old !== "object" || typeof now !== "object" || !old || !now) return old === now;
    const keys = new Set([...Object.keys(old), ...Object.keys(now)]);
    return [...keys].every((each) => matches(Reflect.get(old, each), Reflect.get(now, each), each));
  }
  // Definitions and the last line are taken from the new outline; settings are kept with their places.
  const resolved = (outline: Outline): object => ({
    ...outline,
    definitions: undefined,
    lines: undefined,
    settings: JSON.stringify(outline.settings),
  });
  return matches(resolved(before), resolved(after), "") ? { lines, offsets } : undefined;
}
