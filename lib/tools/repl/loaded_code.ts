import type { Toolchain } from "../../toolchain/toolchain.ts";

/** What a toplevel is told to do: `load`, `error`, or a directive that takes a string. */
export type Step = readonly [kind: string, argument: string];

/** The user's code, compiled and ready for a toplevel. */
export interface LoadedCode {
  readonly toolchain: Toolchain;
  /** The object of the runtime unit, which the prelude uses. */
  readonly runtime?: string;
  /** The prelude and the finale of its link plan. */
  readonly prelude: string;
  readonly finale: string;
  /** The findlib packages to load first, each with all that it needs. */
  readonly packages: readonly string[];
  /** The steps that load the code. An archive that the toplevel already has is skipped. */
  readonly steps: readonly Step[];
  /** The findlib names of the rewriters that apply to what is typed. */
  readonly rewriters: readonly string[];
  /** The command line of a rewriter that is already built. */
  readonly ppx?: string;
  /** The modules to open, in order. */
  readonly opens: readonly string[];
}

/** What compiling for a toplevel depends on. */
export interface LoadOptions {
  /** A folder of the session, where gc and later builds leave the compiled code alone. */
  dir: string;
  wantsUtop: boolean;
}
