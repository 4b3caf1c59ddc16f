// Merlin's own search across files needs an index that only OCaml 5.2 and later can write. So dk
// asks Merlin for the definition of every identically spelt word, which works with every version
// and on unsaved text.

import type { DocumentSymbol, Position, Range } from "vscode-languageserver/node.js";
import { lex } from "../../analysis/syntax/lexer.ts";
import { type Destination, locate, type Spot, type TextOf } from "./definition.ts";
import type { MerlinRange } from "./merlin_text.ts";
import { symbols } from "./symbols.ts";
import type { View } from "./view.ts";

/** The other files that may use a name. */
export interface Search {
  textOf: TextOf;
  /** Views of the project's other files that contain a word. Each is valid until the next one. */
  viewsWith(word: string): AsyncIterable<View>;
  isCancelled(): boolean;
}

/** A use of a name, or its definition. */
export interface Reference {
  path: string;
  range: Range;
  isDefinition: boolean;
}

interface Word extends Range {
  text: string;
}

/** The names and operators of a text, outside comments and strings. */
function wordsIn(text: string): Word[] {
  const words: Word[] = [];
  let line = 0, lineStart = 0;
  for (const token of lex(text)) {
    for (let end; (end = text.indexOf("\n", lineStart)) >= 0 && end < token.start; line++) {
      lineStart = end + 1;
    }
    if (!/^[UL]IDENT$|^[!$%&*+\-/<=>?@^|~]+$/.test(token.kind)) continue;
    const character = token.start - lineStart;
    const end = { line, character: character + token.text.length };
    words.push({ text: token.text, start: { line, character }, end });
  }
  return words;
}

function compare(a: Position, b: Position): number {
  return a.line - b.line || a.character - b.character;
}

function holds({ start, end }: Range, position: Position): boolean {
  return compare(start, position) <= 0 && compare(position, end) <= 0;
}

/** Where the document itself uses the name at a position. */
export async function occurrences(view: View, position: Position): Promise<Range[]> {
  const at = view.text.toMerlin(position);
  const found = await view.ask<MerlinRange[]>("occurrences", "-identifier-at", at) ?? [];
  return found.flatMap((range) => view.text.range(range) ?? []);
}

/** What a document defines for other files, each with its dotted path. */
async function exportsOf(view: View): Promise<{ route: string; range: Range }[]> {
  const flatten = (items: DocumentSymbol[], above: string): { route: string; range: Range }[] =>
    items.flatMap(({ name, range, children = [] }) => [
      { route: `${above}.${name}`, range },
      ...flatten(children, `${above}.${name}`),
    ]);
  return flatten(await symbols(view), "");
}

/** Finds the references in the project to the name at a position. */
export async function references(
  view: View,
  { position, search }: { position: Position; search: Search },
): Promise<Reference[]> {
  const { textOf } = search, all = wordsIn(textOf(view.path));
  const under = all.filter((word) => holds(word, position));
  const word = under.findLast(({ text }) => /\w/.test(text)) ?? under[0];
  if (!word) return [];
  const namesakes = new Map<string, Word[]>();
  function namesakesIn(path: string): Word[] {
    if (!namesakes.has(path)) {
      namesakes.set(path, wordsIn(textOf(path)).filter(({ text }) => text === word!.text));
    }
    return namesakes.get(path)!;
  }
  // Merlin places some definitions at their keyword, and a file's module at the file's start.
  const wordAt = ({ path, position }: Spot): Word | undefined =>
    namesakesIn(path).find(({ end }) => compare(position, end) <= 0);
  const keyOf = (spot: Spot): string => JSON.stringify([spot.path, wordAt(spot)?.start]);

  // For a name in an `.mli`, uses in other files match only if they are traced to declarations.
  const own = { path: view.path, position: word.start };
  const first = await locate(view, { ...own, to: "definition", textOf }) ?? own;
  const to: Destination = first.path.endsWith(".mli") ? "declaration" : "definition";
  const declared = await locate(view, { ...own, to: "declaration", textOf }) ?? first;
  const wanted = new Set([keyOf(first), keyOf(declared)]), found: Reference[] = [];
  function add(path: string, { start, end }: Word): void {
    const isDefinition = wanted.has(keyOf({ path, position: start }));
    found.push({ path, range: { start, end }, isDefinition });
  }

  const defined = first.path === view.path ? wordAt(first) : undefined;
  const exported = defined &&
    (await exportsOf(view)).find(({ route, range }) =>
      route.endsWith(`.${word.text}`) &&
      wordAt({ path: view.path, position: range.start }) === defined
    );
  if (defined && !exported && /^[a-z_]/.test(word.text)) {
    const ranges = await occurrences(view, word.start);
    for (const each of namesakesIn(view.path)) {
      if (ranges.some((range) => holds(range, each.start))) add(view.path, each);
    }
    return found;
  }
  async function searchIn(file: View): Promise<void> {
    // Merlin does not link a definition with its declaration, so they are matched by their paths.
    if (exported && (`${file.path}i` === view.path || file.path === `${view.path}i`)) {
      const twin = (await exportsOf(file)).findLast(({ route }) => route === exported.route);
      if (twin) wanted.add(keyOf({ path: file.path, position: twin.range.start }));
    }
    for (const each of namesakesIn(file.path)) {
      if (search.isCancelled()) return;
      const here = { path: file.path, position: each.start };
      if (wanted.has(keyOf(await locate(file, { ...here, to, textOf }) ?? here))) {
        add(file.path, each);
      }
    }
  }
  await searchIn(view);
  for await (const other of search.viewsWith(word.text)) {
    if (search.isCancelled()) break;
    if (other.path !== view.path) await searchIn(other);
  }
  return found;
}
