// The syntax of Dune's files. dk reads them only to learn what to install and what to ask for, so
// this accepts any text and leaves it to Dune to report mistakes.

import { decodeUtf8 } from "../analysis/syntax/lexer.ts";

/** A word, a string or a list, between two byte offsets of its file. */
export interface Sexp {
  /** The text of a word or a string. A list has none. */
  readonly atom?: string;
  /** The members of a list. A word has none. */
  readonly items: Sexp[];
  readonly start: number;
  end: number;
}

const TOKEN = /[()]|;[^\n]*|"\\[|>][^\n]*|"|[^ \t\r\n\f()";]+/g;

/** The offset after the quote that closes a string whose content starts at `from`. */
function endOfString(text: string, from: number): number {
  for (let at = from; at < text.length; at++) {
    if (text[at] === "\\") at++;
    else if (text[at] === '"') return at + 1;
  }
  return text.length;
}

/** Parses a file that was read as Latin-1. Lists that are never closed end with the text. */
export function parseSexps(text: string): Sexp[] {
  const root: Sexp = { items: [], start: 0, end: text.length };
  const open = [root];
  TOKEN.lastIndex = 0;
  for (let match; (match = TOKEN.exec(text));) {
    const [token] = match, start = match.index, { items } = open.at(-1)!;
    if (token === "(") {
      items.push({ items: [], start, end: text.length });
      open.push(items.at(-1)!);
    } else if (token === ")") {
      if (open.length > 1) open.pop()!.end = start + 1;
    } else if (token === '"') {
      const end = TOKEN.lastIndex = endOfString(text, start + 1);
      const atom = decodeUtf8(text.slice(start + 1, end - 1).replace(/\\(["\\])/g, "$1"));
      items.push({ atom, items: [], start, end });
    } else if (token[0] !== ";") {
      items.push({ atom: decodeUtf8(token), items: [], start, end: start + token.length });
    }
  }
  return root.items;
}

/** The word with which a list starts. */
export function headOf(sexp: Sexp): string | undefined {
  return sexp.items[0]?.atom;
}

/** The member of a list that starts with `name`, such as `(libraries unix)`. */
export function fieldOf(sexp: Sexp, name: string): Sexp | undefined {
  return sexp.items.find((item) => headOf(item) === name);
}

/** The words of a field after its name, without those in nested lists. */
export function wordsOf(sexp: Sexp, name: string): string[] {
  return fieldOf(sexp, name)?.items.slice(1).flatMap(({ atom }) => atom ?? []) ?? [];
}

/** An expression and all that is nested in it, outermost first. */
export function descendantsOf(sexp: Sexp): Sexp[] {
  const all = [sexp];
  for (const { items } of all) for (const item of items) all.push(item);
  return all;
}
