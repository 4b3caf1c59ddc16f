// An outline is what remains of a source when everything but its modules is left out. It depends on
// the source's bytes alone, is plain JSON, and is cached by their hash.

/** Changes whenever the scanner could give another outline for the same bytes. */
export const OUTLINE_TAG = "outline-5";

/** The functions that every script has, whether or not it defines them. */
export const HOOKS: readonly string[] = ["__init", "__repl", "__module_info"];

/** The constants that dk defines for each script. */
export const CONSTANTS: readonly string[] = ["__MODULE_ID__", "__LIBRARY__", "__FILE__"];

/** The namespace of a name: modules and module types have separate ones. */
export type Space = "module" | "type";

/** A module expression or a module type: both say which members a module has. */
export type Term =
  /** Dotted names. All but the last are modules; the last is in `space`. */
  | { kind: "path"; path: string; space: Space; line: number }
  /** A member of a functor's result, as in `F(X).S`. */
  | { kind: "member"; of: Term; name: string; space: Space; line: number }
  | { kind: "struct"; items: Item[] }
  | { kind: "functor"; parameter: string; type: Term; body: Term }
  | { kind: "apply"; functor: Term; argument: Term }
  | { kind: "constraint"; module: Term; type: Term }
  | { kind: "with"; type: Term; items: Item[]; changes: Change[] }
  /** A module whose members cannot be seen in the source, such as `(val x)`. */
  | { kind: "opaque"; items: Item[] };

/** One `with module` or `with module type`. `:=` removes the member. */
export interface Change {
  path: string;
  space: Space;
  term: Term;
  removes: boolean;
}

/** Something in a structure, a signature or an expression that concerns modules. */
export type Item =
  /** A path to a value, type or constructor passes through the module `path`. */
  | { kind: "use"; path: string; line: number; hook?: string }
  | { kind: "open" | "include"; term: Term }
  /** A binding. `hidden` ones, made with `:=`, are not exported. */
  | { kind: "bind"; name: string; space: Space; term: Term; hidden?: true }
  | { kind: "recursive"; bindings: { name: string; term: Term }[] }
  /** A local scope: bindings and opens in `items` do not apply outside it. */
  | { kind: "scope"; items: Item[] }
  /** The payload of an attribute, which counts only if a rewriter may read it. */
  | { kind: "attribute"; items: Item[] }
  /** A definition of one of {@linkcode HOOKS}; the next item starts at `end`, on `line`. */
  | { kind: "hook"; name: string; end: number; line: number }
  /** `module _ = Library` and the documentation comment that follows it. */
  | { kind: "declare"; library: string; comment: string; line: number }
  | Directive;

/** A toplevel directive such as `#require "str"`, between two offsets. */
export interface Directive {
  kind: "directive";
  name: string;
  argument: string;
  start: number;
  end: number;
  line: number;
}

/** A string, or the name of a key, with its position. Lines and columns count from 1. */
export interface Written {
  text: string;
  line: number;
  column: number;
}

/** One `key = value` of a `[@@@dk { … }]`. */
export interface WrittenSetting {
  key: Written;
  value: Written | Written[];
}

/** Syntax that only some compilers accept. */
export interface VersionedSyntax {
  /** What messages call it, such as "an effect handler". */
  what: string;
  /** The first version that accepts it. */
  since?: string;
  /** The first version that no longer does. */
  until?: string;
  /** The line of its first use. */
  line: number;
}

/** The modules of one source file. */
export interface Outline {
  items: Item[];
  /** The hooks, constants and watched names that it mentions. */
  names: string[];
  /** Its syntax for rewriters, as `%lwt`, `@deriving`, `@deriving.show` and `!format`. */
  syntax: string[];
  /** Where its top-level definitions of types, modules, exceptions and classes start. */
  definitions: [start: number, line: number][];
  /** The number of its last line. */
  lines: number;
  /** Whether a module type in it may hold an alias, as `sig module A = B end` does. */
  hasAliasInType?: true;
  /** The C functions that its `external` declarations name, with their lines. */
  externals?: [symbol: string, line: number][];
  /** Its `[@@@dk { … }]` attributes as written. `settingsOf` validates them. */
  settings?: WrittenSetting[];
  /** The first syntax error in such an attribute: the message, and its position. */
  badSettings?: Written;
  versionedSyntax?: VersionedSyntax[];
}
