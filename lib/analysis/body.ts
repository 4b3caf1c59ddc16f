import { concatBytes } from "../base/bytes.ts";
import { sha256 } from "../base/hash.ts";
import type { Scanned } from "./source_reader.ts";

/** A byte range of a source, and the text that the compiler sees in its place. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  /** The line on which `start` lies. */
  readonly line: number;
  readonly replacement: readonly (string | Body)[];
}

/** Makes a file name safe for a line directive, which has no escape sequences. */
export function asLabel(name: string): string {
  return name.replace(/["\\\r\n]/g, "_");
}

/** A directive that makes the compiler count the next line as `line` of the file `label`. */
export function lineDirective(line: number, label: string): string {
  return `\n# ${line} "${label}"\n`;
}

/** A source's bytes with edits applied. All unedited text keeps its line and column. */
export class Body {
  readonly scanned: Scanned;
  readonly label: string;
  readonly edits: Edit[] = [];

  constructor(scanned: Scanned, label: string) {
    this.scanned = scanned;
    this.label = label;
  }

  get hash(): string {
    if (this.edits.length === 0) return this.scanned.hash;
    const edits = JSON.stringify(this.edits, (_, v) => v instanceof Body ? [v.label, v.hash] : v);
    return sha256(this.scanned.hash + edits);
  }

  /**
   * The same text wrapped in `open! struct … end` blocks, so that it exports nothing. As in the
   * toplevel, it may then define a name twice, or leave a weak type variable unresolved.
   */
  inPhrases(): Body {
    const { size, outline: { definitions, lines } } = this.scanned;
    const insertion = (at: number, line: number, text: string): Edit => ({
      start: at,
      end: at,
      line,
      replacement: [text],
    });
    const body = new Body(this.scanned, this.label);
    body.edits.push(insertion(0, 1, "open! struct"), ...this.edits);
    for (const [at, line] of definitions) body.edits.push(insertion(at, line, " end open! struct"));
    body.edits.push(insertion(size, lines, "\nend"));
    return body;
  }

  bytes(): Uint8Array {
    const original = this.scanned.bytes();
    if (this.edits.length === 0) return original;
    const parts: (string | Uint8Array)[] = [];
    let at = 0;
    for (const { start, end, line, replacement } of this.edits.toSorted(byStart)) {
      parts.push(original.subarray(at, start));
      for (const part of replacement) {
        if (typeof part === "string") parts.push(part);
        else parts.push(lineDirective(1, part.label), part.bytes());
      }
      const newlines = original.subarray(start, end).filter((byte) => byte === 10).length;
      const column = end - 1 - original.subarray(0, end).lastIndexOf(10);
      parts.push(lineDirective(line + newlines, this.label), " ".repeat(column));
      at = end;
    }
    parts.push(original.subarray(at));
    return concatBytes(parts);
  }
}

function byStart(a: Edit, b: Edit): number {
  return a.start - b.start || a.end - b.end;
}
