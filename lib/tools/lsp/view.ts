import type { Diagnostic } from "vscode-languageserver/node.js";
import type { MerlinRange, MerlinText } from "./merlin_text.ts";

/** One of Merlin's errors or warnings. It may have no place. */
export interface MerlinError extends Partial<MerlinRange> {
  type: string;
  message: string;
  sub?: { message: string }[];
}

/** One version of a document, with its dependencies compiled, ready for queries to Merlin. */
export interface View {
  readonly path: string;
  readonly text: MerlinText;
  /** Gives Merlin's answer, or `undefined` if Merlin cannot read this kind of file. */
  ask<Answer>(...query: string[]): Promise<Answer | undefined>;
  /** Every error and warning of the document. */
  diagnose(): Promise<Diagnostic[]>;
  /** The path of a file that Merlin has named, or `undefined` if that is the document. */
  pathOf(file: string): string | undefined;
  /**
   * Tells whether the files on disk and the other open documents are unchanged since it was made.
   */
  isCurrent(): boolean;
  /** A view of an edited text of the document, unless the edit calls for a new analysis. */
  withText(text: string): View | undefined;
}

/** What views are made from. */
export interface ViewRequest {
  /** The real paths of files that can share one analysis. */
  paths: readonly string[];
  /** The texts of the open documents, by real path. The map is live: it changes with each edit. */
  open: ReadonlyMap<string, string>;
  /** Whether to install missing packages. True after an open or a save, but not while typing. */
  installs: boolean;
  /** An empty folder, or the one that an earlier view of the same paths had. */
  dir: string;
}
