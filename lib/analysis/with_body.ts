import type { Source } from "./analysis.ts";
import type { Body } from "./body.ts";

/** What a source is apart from the bytes of its text. */
export type SourceFacts = Omit<Source, "label" | "hash" | "size" | "body" | "asScript" | "menhir">;

/** The `Body` behind each source that `withBody` has made. */
export const BODIES: WeakMap<Source, Body> = new WeakMap();

/** Builds a `Source` from its facts and its text. It has `asScript` only if `isScript`. */
export function withBody(facts: SourceFacts, body: Body, isScript: boolean): Source {
  const { label, hash, scanned: { size, menhir } } = body;
  const asScript = isScript ? () => withBody(facts, body.inPhrases(), false) : undefined;
  const source = { ...facts, label, hash, size, menhir, asScript, body: () => body.bytes() };
  BODIES.set(source, body);
  return source;
}
