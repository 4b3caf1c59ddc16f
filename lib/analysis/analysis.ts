import type { Package, Rewriter, Toolchain } from "../toolchain/toolchain.ts";

/** Whose code it is: the project's, a fetched library's, dk's own, or written by the analysis. */
export type Origin = "you" | "them" | "bundled" | "generated";

/** Why a source needs a unit. */
export interface Edge {
  readonly unit: Unit;
  /** The line of the first mention; 0 if dk added the need. */
  readonly line: number;
}

/** An implementation or an interface, ready for the compiler. */
export interface Source {
  /** The user's file (`.ml`, `.mli`, `.mll` or `.mly`), if it is on disk. */
  readonly path?: string;
  /** The name in line directives: relative, with slashes, the same in every checkout. */
  readonly label: string;
  /** The SHA-256 of the body. */
  readonly hash: string;
  /** The size of the body in bytes. */
  readonly size: number;
  /** OCaml that brings the names which the body uses into scope; ends with a line directive. */
  readonly header: string;
  /** OCaml that registers the body's `__init` and `__repl`. */
  readonly footer: string;
  readonly uses: readonly Edge[];
  /** The findlib packages that it needs directly, with the line of the first mention. */
  readonly packages: ReadonlyMap<string, number>;
  /** The findlib names of the rewriters that its syntax asks for. */
  readonly rewriters: readonly string[];
  /** The preprocessor that applies them. */
  readonly rewriter?: Rewriter;
  /** Module names that dk could not find, each with where it looked and what may be meant. */
  readonly unknown: ReadonlyMap<string, () => string>;
  /**
   * For an entry that nothing uses and that has no interface: a form that exports nothing, which
   * the compiler accepts wherever `ocaml script.ml` would.
   */
  readonly asScript?: () => Source;
  /** The OCaml itself: generated if need be, without shebang, byte order mark or directives. */
  body(): Uint8Array;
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
  /** Whether its footer registers an `__init`, and a `__repl`. */
  readonly hooks: { readonly init: boolean; readonly repl: boolean };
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
}
