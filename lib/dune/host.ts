import type { DkError } from "../base/errors.ts";
import type { Command } from "../base/process.ts";
import type { Witness } from "../base/witness.ts";
import type { Needs } from "../launch/sandbox/grants.ts";
import type { Versions } from "../project/lock_check.ts";
import type { Toolchain } from "../toolchain/toolchain.ts";

/** A program that dk has found or installed. */
export interface Tool {
  readonly path: string;
  readonly version: string;
}

/** What a run of Dune asks of the rest of dk. */
export interface DuneHost {
  readonly dataHome: string;
  readonly witness: Witness;
  /** Whether to start from an empty build folder. */
  readonly preclean: boolean;
  /** Whether to list the commands that Dune runs. */
  readonly explain: boolean;
  readonly fatalWarnings: boolean;
  /** The current compiler. Any install, and `moveFor`, can change it. */
  toolchain(): Promise<Toolchain>;
  /** Installs findlib packages, each perhaps with a version, for a compiler that has them all. */
  install(names: readonly string[]): Promise<Toolchain>;
  /**
   * Switches to another compiler if an error shows that the code needs one. Returns whether it did.
   */
  moveFor(error: DkError): Promise<boolean>;
  /** Finds or installs Dune, or a program that a rule runs. Throws a `DkError` if it cannot. */
  tool(name: string, options?: { atLeast?: string }): Promise<Tool>;
  /** Installs a C library by its name in pkg-config. Throws a `DkError` if it cannot. */
  cLibrary(name: string): Promise<void>;
  /** Checks the versions that a build has used against `dk.lock`. */
  checkLock(versions: Versions): void;
  /** Wraps a command in the sandbox, if Dune and its actions are to be confined. */
  confine(command: Command, needs: Needs): Command;
}
