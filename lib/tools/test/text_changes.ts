// Compares texts line by line. They are binary strings, with one character for each byte, so that
// a source in any encoding is written back as it was.

import { diffArrays, structuredPatch } from "diff";
import { fromBinaryString } from "../../base/bytes.ts";

/** The time to compute a diff is quadratic in its length, so the search gives up beyond this. */
const MAX_CHANGED_LINES = 2000;
const CONTEXT_LINES = 3;
const BYTE_ORDER_MARK = "\xef\xbb\xbf";

/** Some lines of one text, and those that stand in their place in another. */
interface Hunk {
  start: number;
  count: number;
  lines: string[];
}

function hunksBetween(before: string[], after: string[]): Hunk[] {
  const hunks: Hunk[] = [];
  let at = 0;
  for (const { added, removed, value } of diffArrays(before, after)) {
    if (added || removed) {
      const last = hunks.at(-1), continues = last && last.start + last.count === at;
      const hunk = continues ? last : hunks[hunks.push({ start: at, count: 0, lines: [] }) - 1]!;
      if (added) hunk.lines = hunk.lines.concat(value);
      else hunk.count += value.length;
    }
    if (!added) at += value.length;
  }
  return hunks;
}

/** A unified diff, decoded for showing. */
export function unifiedDiff(
  before: string,
  after: string,
  labels: readonly [before: string, after: string],
): string {
  const options = { context: CONTEXT_LINES, maxEditLength: MAX_CHANGED_LINES };
  const hunks = structuredPatch("", "", before, after, "", "", options)?.hunks;
  const lines = hunks?.flatMap(({ oldStart, oldLines, newStart, newLines, lines }) => [
    `@@ -${oldStart},${oldLines} +${newStart},${newLines} @@`,
    ...lines,
  ]) ?? firstDifference(before.split("\n"), after.split("\n"));
  const body = new TextDecoder().decode(fromBinaryString(lines.join("\n")));
  return `--- ${labels[0]}\n+++ ${labels[1]}\n${body}\n`;
}

function firstDifference(before: string[], after: string[]): string[] {
  let at = 0;
  while (before[at] === after[at]) at++;
  return [
    `@@ more than ${MAX_CHANGED_LINES} lines differ; the first is line ${at + 1} @@`,
    ...before.slice(at, at + 1).map((line) => `-${line}`),
    ...after.slice(at, at + 1).map((line) => `+${line}`),
  ];
}

/**
 * Maps the text that the compiler got to the user's file. Rewriters count bytes in the compiled
 * text, which starts with dk's header and lacks the file's directives.
 */
export class CompiledText {
  readonly #compiled: string[];
  readonly #own: string[];
  /** The byte order mark of the user's file, if it has one. The compiler never gets it. */
  readonly #mark: string;
  /** For each compiled line, the same line of the user's file, if that has it. */
  readonly #ownLineOf: (number | undefined)[] = [];
  #starts?: { compiled: number[]; own: number[] };

  constructor(compiled: string, own: string) {
    this.#compiled = compiled.split("\n");
    this.#mark = own.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK : "";
    this.#own = own.slice(this.#mark.length).split("\n");
    let at = 0;
    for (const { added, removed, value } of diffArrays(this.#compiled, this.#own)) {
      for (const _ of value) {
        if (!added) this.#ownLineOf.push(removed ? undefined : at);
        if (!removed) at++;
      }
    }
  }

  /** The offset in the user's file of a byte of the compiled text, if it comes from there. */
  ownOffsetOf(offset: number): number | undefined {
    const startsOf = (lines: string[]): number[] => {
      let at = 0;
      return lines.map(({ length }) => (at += length + 1) - length - 1);
    };
    const { compiled, own } = this.#starts ??= {
      compiled: startsOf(this.#compiled),
      own: startsOf(this.#own),
    };
    const line = compiled.findLastIndex((start) => start <= offset), same = this.#ownLineOf[line];
    return same === undefined
      ? undefined
      : this.#mark.length + own[same]! + offset - compiled[line]!;
  }

  /**
   * Applies to the user's file the changes between the compiled text and `corrected`. Returns
   * nothing if they touch a line that is not in the user's file.
   */
  corrected(corrected: string): string | undefined {
    let lines = this.#own;
    const hunks = hunksBetween(this.#compiled, corrected.split("\n"));
    for (const { start, count, lines: replacement } of hunks.reverse()) {
      const previous = this.#ownLineOf[start - 1];
      const first = count === 0 && previous !== undefined ? previous + 1 : this.#ownLineOf[start];
      const isOwn = this.#ownLineOf.slice(start, start + count).every((at, i) => at === first! + i);
      if (first === undefined || !isOwn) return;
      lines = lines.slice(0, first).concat(replacement, lines.slice(first + count));
    }
    return this.#mark + lines.join("\n");
  }
}
