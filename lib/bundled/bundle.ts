/** The files of a bundled library: texts by path within it, such as `Context.ml`. */
export type Bundle = Readonly<Record<string, string>>;

/** A module that supplies what OCaml 4.14 has and another compiler lacks. */
export interface Substitute {
  /** The standard module, such as `String` or `In_channel`. */
  readonly module: string;
  /** The id of the bundled module that stands in for it. */
  readonly by: string;
  /** The compilers that need it: from the first version up to, but without, the second. */
  readonly versions: readonly [from: string, below: string];
  /** Substitute only in files that mention one of these names. Absent if the module is missing. */
  readonly members?: readonly string[];
  /** A findlib package with a top-level module of this name, which is used if it is installed. */
  readonly unlessInstalled?: string;
}
