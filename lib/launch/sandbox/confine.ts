import { DkError } from "../../base/errors.ts";
import type { Command } from "../../base/process.ts";
import type { PolicySources } from "../../policy/restricted.ts";

/** What a confined program needs in order to start, beside the system's libraries. */
export interface Needs {
  toolchain: {
    readonly stdlibDir: string;
    readonly env: Readonly<Record<string, string>>;
    readonly runEnv: Readonly<Record<string, string>>;
  };
  /** Files and folders to read: the bytecode, the folders of packages, a compiler's inputs. */
  read: readonly string[];
  /** Folders for a compiler's outputs. */
  write?: readonly string[];
}

/** Turns commands into commands that run confined. */
export interface Sandbox {
  /** Confines the script, or a toplevel that runs it. */
  script(command: Command, needs: Needs): Command;
  /** Confines a compiler, linker or generator, and the rewriters that it starts. */
  tool(command: Command, needs: Needs): Command;
}

/** Applies the policy to dk, and gives the sandbox if scripts are to be confined. */
export function openSandbox(
  sources: PolicySources & { dataHome: string },
): Promise<Sandbox | undefined> {
  if (sources.flags.sandbox) throw new DkError("This version of dk cannot confine a script");
  return Promise.resolve(undefined);
}
