// The result of the analysis: the units of a program as plain data, from which the builder, the
// generators and the other tools all work.

import type { Place } from "../base/errors.ts";
import type { Package, Rewriter, Toolchain } from "../toolchain/toolchain.ts";
import type { Bindings } from "./bindings.ts";
import type { Content } from "./content.ts";
import type { NamedFile } from "./named_files.ts";
import type { ScriptSettings } from "./syntax/script_settings.ts";

/** Whose code it is: the project's, a fetched library's, dk's own, or written by the analysis. */
export type Origin = "you" | "them" | "bundled" | "generated";

/** Something that is likely a mistake, and does not stop the program. */
export interface Warning {
  readonly place: Place;
  readonly message: string;
}

/** A source's dependency on a unit. */
export interface Edge {
  readonly unit: Unit;
  /** The line of the first mention; 0 if dk added the dependency itself. */
  readonly line: number;
}

/** What must be in scope before the body of a source, in the order of these fields. */
export interface Scope {
  /**
   * The compiler's name for a unit to open first, which defines the bindings that are not in
   * `local`. A signature cannot hold a structure, so an interface's structure bindings go there.
   */
  readonly unit?: string;
  /** The bindings that the header defines itself. It must not export them. */
  readonly local: Bindings;
  /** Which of `__MODULE_ID__`, `__LIBRARY__`, `__FILE__` and the hooks the body mentions, sorted. */
  readonly values: readonly string[];
  /** The modules to open last: the library's `open__.ml`, then those of `-open` flags. */
  readonly opens: readonly string[];
  /** What `__FILE__` is. */
  readonly file: string;
}

/** What follows the body of an implementation. */
export interface Epilogue {
  /** The hooks that the body defines, which the footer registers with the runtime. */
  readonly registers: readonly string[];
  /** The hooks that the unit must export and the body does not define, sorted. */
  readonly defaults: readonly string[];
  /** The body's last line, to which an error in the footer belongs. */
  readonly line: number;
}

/** An implementation or an interface, ready for the compiler. */
export interface Source {
  /** The user's file, of any kind of source, if it is on disk. */
  readonly path?: string;
  /**
   * For a generated source, its `.gen.ml`, in place of a `path`. The body is empty if the generator
   * has not run.
   */
  readonly generator?: { readonly path: string; readonly label: string; readonly hasRun: boolean };
  /** What the builder needs in order to finish a grammar for Menhir. */
  readonly menhir?: Content["menhir"];
  /** What its `[@@@dk { … }]` attributes say. */
  readonly settings?: ScriptSettings;
  /** The name in line directives: relative, with slashes, the same in every checkout. */
  readonly label: string;
  /** The SHA-256 of the body. */
  readonly hash: string;
  /** The size of the body in bytes. */
  readonly size: number;
  /** Every module name that dk binds for this source, and what each means. */
  readonly bindings?: Bindings;
  /** Whether the body is only `bindings`, rendered and exported, as for a folder's unit. */
  readonly isAliases?: boolean;
  /** Absent if the body needs no header. */
  readonly scope?: Scope;
  readonly epilogue?: Epilogue;
  /** The project's and its own compiler flags, for `sortFlags`. `-open` is in `scope` instead. */
  readonly flags?: readonly string[];
  readonly uses: readonly Edge[];
  /** The findlib packages that it needs directly, with the line of the first mention. */
  readonly packages: ReadonlyMap<string, number>;
  /** The `packages` that the source names with `#require` or `module _ =`, to be linked whole. */
  readonly wholePackages?: readonly string[];
  /** The findlib names of the rewriters that its syntax asks for. */
  readonly rewriters: readonly string[];
  /** The ppx executable that applies `rewriters`. */
  readonly rewriter?: Rewriter;
  /** The files that its rewriters read, such as the file in `[%%import "flags.mlh"]`. */
  readonly reads?: readonly NamedFile[];
  /**
   * The module names that dk could not find. Each maps to a function that gives a hint: where dk
   * looked, and what may have been meant.
   */
  readonly unknown: ReadonlyMap<string, () => string>;
  /**
   * Present for an entry that no module uses and that has no interface. Gives a form of the source
   * that exports nothing, which the compiler accepts wherever `ocaml script.ml` would.
   */
  readonly asScript?: () => Source;
  /** The OCaml itself: generated if need be, without shebang, byte order mark or directives. */
  body(): Uint8Array;
}

/** A C source or header of the user's. It is already recorded in the witness. */
export interface ForeignFile {
  readonly path: string;
  /** Relative, with slashes, the same in every checkout. Labels mirror the layout on disk. */
  readonly label: string;
  readonly hash: string;
  /** @throws {DkError} If the file no longer matches the hash. */
  bytes(): Uint8Array;
}

/** The C code that a unit needs. */
export interface Foreign {
  /** The `.c` files to compile and link. Units that share a file have the same object for it. */
  readonly sources: readonly ForeignFile[];
  /** The user's headers that `sources` include, directly or not. */
  readonly headers: readonly ForeignFile[];
  /** The pkg-config names under `cLibraries` in its sources. */
  readonly cLibraries: readonly string[];
}

/** A compilation unit. Header, body and footer compile under `-no-alias-deps -w -49`. */
export interface Unit {
  /** The module id, such as `AcmeShop_Std.Cart.Sum`. */
  readonly id: string;
  readonly library: string;
  readonly origin: Origin;
  /** The compiler's name for it, such as `AcmeShop_Std__Cart__Sum`. */
  readonly name: string;
  readonly implementation?: Source;
  readonly interface?: Source;
  /** Whether the unit registers an `__init` hook, and a `__repl` hook. */
  readonly hooks: { readonly init: boolean; readonly repl: boolean };
  /** Absent if it needs no C. */
  readonly foreign?: Foreign;
}

/** A library that the entries reach. */
export interface LibraryInfo {
  readonly id: string;
  readonly origin: Origin;
  /** Its folder, if it is on disk. */
  readonly dir?: string;
}

/** Everything that some entry modules are made of. Immutable. */
export interface Analysis {
  readonly entries: readonly Unit[];
  /** Every unit that the entries reach, in the order in which they are linked and initialised. */
  readonly units: readonly Unit[];
  /** `DkRuntime_Std.State`, which is linked before all else and is not among `units`. */
  readonly runtime: Unit;
  /** Every findlib package that is linked, in link order. */
  readonly packages: readonly Package[];
  readonly libraries: readonly LibraryInfo[];
  readonly toolchain: Toolchain;
  /**
   * The paths of the sources of which only the outline was used. An edit that keeps such an outline
   * gives the same analysis, apart from the text and its positions. Absent if that is not known.
   */
  readonly outlinedOnly?: ReadonlySet<string>;
}

/** The interface and then the implementation of a unit, whichever of them exist. */
export function sourcesOf(unit: Unit): Source[] {
  return [unit.interface, unit.implementation].filter((source) => source !== undefined);
}
