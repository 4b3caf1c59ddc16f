import { lex } from "../../analysis/syntax/lexer.ts";
import { MAX_SOURCE_BYTES } from "../../analysis/limits.ts";
import { statIfExists } from "../../base/files.ts";

/** The text of a source as one character a byte, or "" if the file is missing or too large. */
export function readSource(path: string): string {
  const info = statIfExists(path);
  if (!info?.isFile || info.size > MAX_SOURCE_BYTES) return "";
  const bytes = Deno.readFileSync(path), pieces = [];
  for (let at = 0; at < bytes.length; at += 8192) {
    pieces.push(String.fromCharCode(...bytes.subarray(at, at + 8192)));
  }
  return pieces.join("");
}

/** The tokens of each line by its number, with one space between them and no comments. */
export function linesOfCode(text: string): Map<number, string> {
  const tokens = lex(text).filter(({ kind }) => kind !== "COMMENT" && kind !== "EOF");
  const lines = new Map<number, string>();
  for (const { kind, text, line } of tokens) {
    const word = kind === "STRING" ? '""' : text;
    lines.set(line, lines.has(line) ? `${lines.get(line)} ${word}` : word);
  }
  return lines;
}
