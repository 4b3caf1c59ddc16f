import type { Position } from "vscode-languageserver/node.js";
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
  const { file, pos } = answer, path = file && view.pathOf(file);
  if (!path) {
    const own = view.text.position(pos) ?? { line: view.text.nearestLine(pos), character: 0 };
    return { path: view.path, position: own };
  }
  const lines = textOf(path).split("\n"), line = Math.min(Math.max(pos.line, 1), lines.length) - 1;
  return { path, position: { line, character: characterAt(lines[line]!, pos.col) } };
}
