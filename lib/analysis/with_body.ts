import type { Source } from "./analysis.ts";
import type { Body } from "./body.ts";

/** What a source is apart from the bytes of its text. */
export type SourceFacts = Omit<Source, "label" | "hash" | "size" | "body" | "asScript" | "menhir">;

/** The text of each source that has been made of one. */
export const BODIES: WeakMap<Source, Body> = new WeakMap();

/** Makes a source of some facts and a text. Only a script gets the form that exports nothing. */
export function withBody(facts: SourceFacts, body: Body, isScript: boolean): Source {
  const { label, hash, scanned: { size, menhir } } = body;
  const asScript = isScript ? () => withBody(facts, body.inPhrases(), false) : undefined;
  const source = { ...facts, label, hash, size, menhir, asScript, body: () => body.bytes() };
  BODIES.set(source, body);
  return source;
}
