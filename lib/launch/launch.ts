import type { Command } from "../base/process.ts";

/** A built program, ready to start. The script's arguments go after `args`. */
export interface Launch extends Command {
  /** Whether it is native code, whose stack the operating system limits. */
  native?: boolean;
}

/** One start of a program. */
export interface ProgramStart {
  launch: Launch;
  /** The script's arguments. */
  args: readonly string[];
  /**
   * A shared lock that keeps gc from removing the program. It is released once the program runs.
   */
  lease?: Disposable;
}
