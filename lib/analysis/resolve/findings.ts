import type { DkError } from "../../base/errors.ts";
import type { Content, GrammarNeeds } from "../source_reader.ts";

/**
 * What one pass of an analysis has learnt and the later ones start from. Some facts come to light
 * only after the names that they affect were resolved, and then the pass is repeated.
 */
export class Findings {
  /** The folders of `#directory` directives, each with the label of its files. */
  readonly directories: Map<string, string> = new Map();
  /** By their paths, the grammars of which a module uses what only Menhir gives. */
  readonly grammars: Map<string, GrammarNeeds> = new Map();
  /** What each generator has printed, by its path. None runs twice for one analysis. */
  readonly printed: Map<string, Promise<Content | undefined>> = new Map();
  /** The packages that the compiler at hand cannot have, if the analysis goes on without them. */
  unavailable: Map<string, DkError> = new Map();
  /** Whether the program has a toplevel of its own, and so means the real `Topdirs`. */
  embedsToplevel = false;
}
