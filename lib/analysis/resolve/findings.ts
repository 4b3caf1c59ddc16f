import type { DkError } from "../../base/errors.ts";
import type { Content, GrammarNeeds } from "../source_reader.ts";

/**
 * Facts that carry over from one pass of an analysis to the next. Some are discovered only after
 * the names that they affect were resolved, and then the pass is repeated.
 */
export class Findings {
  /** The folders of `#directory` directives, each with the label of its files. */
  readonly directories: Map<string, string> = new Map();
  /** The grammars that need Menhir because some module uses a Menhir-only feature, by path. */
  readonly grammars: Map<string, GrammarNeeds> = new Map();
  /** What each generator has printed, by its path. None runs twice for one analysis. */
  readonly printed: Map<string, Promise<Content | undefined>> = new Map();
  /** The packages that failed to install for the current compiler, in a tolerant analysis. */
  unavailable: Map<string, DkError> = new Map();
  /** Whether the program embeds a toplevel, so that `Topdirs` means the real module. */
  embedsToplevel = false;
}
