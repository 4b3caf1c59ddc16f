import { DkError } from "../../base/errors.ts";
import { Body, type Edit } from "../body.ts";
import type { Scanned, SourceReader } from "../source_reader.ts";
import type { Outline } from "../syntax/outline.ts";

/** Maps the lines and byte offsets in an old outline to those in a new one. */
export interface Moves {
  readonly lines: ReadonlyMap<number, number>;
  readonly offsets: ReadonlyMap<number, number>;
}

/**
 * Returns how an edit moved the parts of an outline, or `undefined` if it changed more than
 * positions. The analysis only copies lines and offsets into its result; no decision depends on
 * them.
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
  // `definitions` and `lines` are ignored, since the restored analysis reads them from the new
  // outline. Settings are saved with their positions, so they must match exactly.
  const resolved = (outline: Outline): object => ({
    ...outline,
    definitions: undefined,
    lines: undefined,
    settings: JSON.stringify(outline.settings),
  });
  return matches(resolved(before), resolved(after), "") ? { lines, offsets } : undefined;
}

/**
 * How positions moved from the old text with `hash` to `text`, or `undefined` if more changed.
 *
 * @throws {DkError} If the old outline is no longer cached.
 */
export async function movesTo(
  text: Scanned,
  { hash, signature, reader }: {
    hash: string;
    signature: boolean;
    reader: Pick<SourceReader, "outline">;
  },
): Promise<Moves | undefined> {
  const bytes = (): never => {
    throw new DkError("The outline of the last analysis is gone");
  };
  return movesBetween(await reader.outline({ hash, bytes }, { signature }), text.outline);
}

/** The new number of a line. The lines of settings are not among the moves, as they cannot move. */
export function movedLine(line: number, moves: Moves | undefined): number {
  return moves?.lines.get(line) ?? line;
}

/** A body of a new text, with the edits that were made to the old one. */
export function movedBody(
  text: Scanned,
  { label, edits, moves }: { label: string; edits: readonly Edit[]; moves?: Moves },
): Body {
  const body = new Body(text, label), moved = (at: number): number => moves?.offsets.get(at) ?? at;
  for (const { start, end, line, replacement } of edits) {
    body.edits.push({
      start: moved(start),
      end: moved(end),
      line: movedLine(line, moves),
      replacement,
    });
  }
  return body;
}
