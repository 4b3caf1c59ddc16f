// The kinds of source file, and how their names are read. The warm run loads this file, so it
// imports nothing.

/** A kind of source file, and whether it supplies a module's implementation or interface. */
export interface SourceKind {
  readonly extension: "ml" | "mli" | "mll" | "mly";
  readonly implementation: boolean;
  readonly interface: boolean;
  /** What the file holds, which decides the program that turns it into OCaml. */
  readonly language: "ocaml" | "lexer" | "grammar";
}

/** Every kind of source. */
export const SOURCE_KINDS: readonly SourceKind[] = [
  { extension: "ml", implementation: true, interface: false, language: "ocaml" },
  { extension: "mli", implementation: false, interface: true, language: "ocaml" },
  { extension: "mll", implementation: true, interface: false, language: "lexer" },
  { extension: "mly", implementation: true, interface: true, language: "grammar" },
];

/** A letter, then word characters, then any dotted words. All but ASCII counts as a letter. */
const MODULE_FILE = /^[A-Za-z\x80-\uffff][\w'\x80-\uffff]*(\.\w+)+$/;

/** The kind of a file by the extension of its name or path, if it is a source. */
export function sourceKindOf(path: string): SourceKind | undefined {
  return SOURCE_KINDS.find(({ extension }) => path.endsWith(`.${extension}`));
}

/** Tells whether a file could be a module, as `rate.ml`, `données.mli` or `clock.unix.ml` can. */
export function isModuleFile(name: string): boolean {
  return sourceKindOf(name) !== undefined && MODULE_FILE.test(name);
}
