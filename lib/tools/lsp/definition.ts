import type { Position } from "vscode-languageserver/node.js";
import { statIfExists } from "../../base/files.ts";
import { dirname, resolve } from "../../base/path.ts";
import { sourceKindOf } from "../../base/source_kinds.ts";
import { characterAt, type MerlinPosition } from "./merlin_text.ts";
import type { View } from "./view.ts";

/** A position in a file. */
export interface Spot {
  path: string;
  position: Position;
}

/** Gives the text of a file as the editor has it, or else as it is on disk. */
export type TextOf = (path: string) => string;

/** The start of Merlin's command for each thing that an editor can go to. */
const QUERIES = {
  definition: ["locate", "-look-for", "ml"],
  declaration: ["locate", "-look-for", "mli"],
  type: ["locate-type"],
};

/** What an editor can go to from a name. */
export type Destination = keyof typeof QUERIES;

function nameAt(line: string, character: number): string {
  return /[\w']*$/.exec(line.slice(0, character))![0] + /^[\w']*/.exec(line.slice(character))![0];
}

/** Where a lexer or a grammar defines a name. Merlin knows only the lines of the generated code. */
function ruleIn(text: string, name: string): Position {
  const lines = text.split("\n");
  for (const before of ["^\\s*(?:(?:let|rec|rule|and|type|exception)\\s+)*", "\\b"]) {
    const pattern = new RegExp(`(?<=${before})${name}(?![\\w'])`);
    const line = lines.findIndex((each) => pattern.test(each));
    if (line >= 0) return { line, character: lines[line]!.search(pattern) };
  }
  return { line: 0, character: 0 };
}

/** Where the name at a position is defined or declared, or where its type is. */
export async function locate(
  view: View,
  { position, to, textOf }: { position: Position; to: Destination; textOf: TextOf },
): Promise<Spot | undefined> {
  const answer = await view.ask<string | { file?: string; pos: MerlinPosition }>(
    ...QUERIES[to],
    "-position",
    view.text.toMerlin(position),
  );
  if (answer === "Already at definition point") return { path: view.path, position };
  if (typeof answer !== "object") return;
  function spotIn(path: string, { line, col }: MerlinPosition): Spot {
    const lines = textOf(path).split("\n"), at = Math.min(Math.max(line, 1), lines.length) - 1;
    return { path, position: { line: at, character: characterAt(lines[at]!, col) } };
  }
  const { file, pos } = answer, path = file && view.pathOf(file), own = view.text.position(pos);
  if (path && (sourceKindOf(path)?.language ?? "ocaml") === "ocaml") return spotIn(path, pos);
  if (path) {
    const name = nameAt(view.text.lines[position.line] ?? "", position.character);
    return { path, position: ruleIn(textOf(path), name) };
  }
  if (own) return { path: view.path, position: own };
  // The definition is in dk's header, or in a file included with #use.
  const source = view.text.sourceOf(pos),
    used = source && resolve(dirname(view.path), source.label);
  if (used && statIfExists(used)?.isFile) return spotIn(used, { ...pos, line: source.line });
}
