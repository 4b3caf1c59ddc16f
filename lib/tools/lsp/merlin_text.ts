// Merlin gets the text that the compiler would: dk's header, then the file with directives
// replaced. Merlin ignores line directives and counts columns in bytes, where editors count UTF-16
// units. The header and the replacements never move text to another column, so only lines have to
// be mapped.

import { Buffer } from "node:buffer";
import type { Position, Range } from "vscode-languageserver/node.js";

/** A position as Merlin has it: lines from 1, and columns from 0 in bytes. */
export interface MerlinPosition {
  line: number;
  col: number;
}

/** A stretch of text as Merlin has it. */
export interface MerlinRange {
  start: MerlinPosition;
  end: MerlinPosition;
}

const LINE_DIRECTIVE = /^#[ \t]*(\d+)[ \t]*"([^"\r\n]*)".*/gm;

/** Blanks a byte order mark and a text's own line directives, which would be taken for dk's. */
export function withoutLineDirectives(text: string): string {
  return text.replace(/^\ufeff/, "").replace(LINE_DIRECTIVE, "");
}

/** The editor's column for a byte offset in a line. */
export function characterAt(line: string, bytes: number): number {
  return Buffer.from(line).subarray(0, Math.max(bytes, 0)).toString().length;
}

/** The text that Merlin is given for a document, and the mapping between positions in the two. */
export class MerlinText {
  /** The lines of the document. */
  readonly lines: readonly string[];
  readonly #compiled: string[];
  /** For each of Merlin's lines, the document's line that it is a part of. */
  readonly #origins: (number | undefined)[];
  /** For each of Merlin's lines, the last document line before it, such as that of a `#use`. */
  readonly #nearest: number[] = [];
  /** For each of Merlin's lines, the file and line that the line directives give it. */
  readonly #others: { label: string; line: number }[] = [];

  /**
   * @param compiled.label The name that the line directives of `compiled.text` have for the
   * document. Without one, the text is the document itself.
   */
  constructor(document: string, compiled: { text: string; label?: string } = { text: document }) {
    const { text, label } = compiled;
    this.lines = document.split("\n");
    this.#compiled = text.split("\n");
    let next = label === undefined ? 0 : undefined, last = 0;
    let other: { label: string; line: number } | undefined;
    this.#origins = this.#compiled.map((line, i) => {
      const [directive] = label === undefined ? [] : line.matchAll(LINE_DIRECTIVE);
      this.#nearest[i] = last;
      if (other) this.#others[i] = { label: other.label, line: other.line++ };
      if (directive) {
        this.#compiled[i] = "";
        other = { label: directive[2]!, line: Number(directive[1]) };
        next = directive[2] === label ? Number(directive[1]) - 1 : undefined;
      } else if (next !== undefined && next < this.lines.length) return last = next++;
    });
  }

  get text(): string {
    return this.#compiled.join("\n");
  }

  /** Restores the original text of a line that was hidden from the analysis. */
  restore(line: number): void {
    const at = this.#origins.indexOf(line);
    if (at >= 0 && at === this.#origins.lastIndexOf(line)) this.#compiled[at] = this.lines[line]!;
  }

  /** A position as Merlin's options take it. */
  toMerlin({ line, character }: Position): string {
    const col = Buffer.byteLength(this.lines[line]?.slice(0, character) ?? "");
    // A directive splits its line into several, each padded with spaces to keep its columns.
    const at = this.#origins.findLastIndex((origin, i) =>
      origin === line && /^ */.exec(this.#compiled[i]!)![0].length <= col
    );
    const first = this.#origins.indexOf(line);
    return `${(at >= 0 ? at : first >= 0 ? first : this.#origins.length - 1) + 1}:${col}`;
  }

  /** Maps Merlin's position to the document, unless it is in generated text or another file. */
  position({ line, col }: MerlinPosition): Position | undefined {
    const origin = this.#origins[line - 1];
    if (origin === undefined) return;
    return { line: origin, character: characterAt(this.lines[origin]!, col) };
  }

  /** Like {@linkcode position}, for a range. */
  range({ start, end }: MerlinRange): Range | undefined {
    const from = this.position(start);
    return from && { start: from, end: this.position(end) ?? this.lineRange(from.line).end };
  }

  /** The file, by its label, and the line that one of Merlin's positions comes from. */
  sourceOf({ line }: MerlinPosition): { label: string; line: number } | undefined {
    return this.#others[line - 1];
  }

  /** The document line on which to report a position that is outside the document. */
  nearestLine({ line }: MerlinPosition): number {
    return this.#nearest[line - 1] ?? this.lines.length - 1;
  }

  /** The range of one of the document's lines, without leading and trailing whitespace. */
  lineRange(index: number): Range {
    const line = Math.max(Math.min(index, this.lines.length - 1), 0), text = this.lines[line]!;
    const [from, to] = [Math.max(text.search(/\S/), 0), text.trimEnd().length];
    return { start: { line, character: from }, end: { line, character: to } };
  }
}
