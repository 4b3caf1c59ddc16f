import { DkError } from "../../base/errors.ts";
import { captureSync, type Command } from "../../base/process.ts";
import { pipeThrough } from "../../base/pipe_through.ts";

/** How Merlin is started for one document. */
export interface MerlinSetup {
  program: string;
  /** The folder in which preprocessors run. */
  cwd: string;
  env: Readonly<Record<string, string>>;
  /** The name of the compilation unit's file, without a folder. */
  fileName: string;
  flags: readonly string[];
  /** Present if Merlin, and the preprocessors that it starts, must be confined. */
  confine?(command: Command): Command;
}

/** Asks Merlin questions, through a Merlin server of dk's own where that can be used. */
export class Merlin implements Disposable {
  /** Merlin's server puts its socket in `TMPDIR`, so a `TMPDIR` of dk's own keeps it private. */
  readonly #env: Record<string, string>;
  /** The programs whose servers may be running. */
  readonly #serving: Set<string> = new Set();

  constructor(temporary: string) {
    this.#env = { TMPDIR: temporary, MERLIN_TIMEOUT: "300" };
  }

  /**
   * Runs one of Merlin's commands on a text.
   *
   * @throws {DkError} If Merlin refuses the command or fails.
   */
  async ask<Answer>(
    setup: MerlinSetup,
    { text, query }: { text: string; query: readonly string[] },
  ): Promise<Answer> {
    const { program, cwd, confine } = setup;
    // A sandboxed process cannot use sockets, and on Windows the server's pipe cannot be private.
    const isServed = !confine && Deno.build.os !== "windows";
    if (isServed) this.#serving.add(program);
    // Merlin obeys the nearest .merlin or dune-project above a file, and either can make it run the
    // project's programs. So Merlin is told that the file is in the root of the file system.
    const file = ["-filename", `/${setup.fileName}`];
    const args = [isServed ? "server" : "single", ...query, ...file, ...setup.flags];
    const command = { program, args, cwd, env: { ...setup.env, ...isServed && this.#env } };
    const { stdout, stderr } = await pipeThrough(confine?.(command) ?? command, text);
    const reply = new TextDecoder().decode(stdout);
    const answer = /^\{"class".*\}\s*$/s.test(reply) ? JSON.parse(reply) : undefined;
    if (answer?.class === "return") return answer.value;
    const reason = answer ? String(answer.value).split("\n")[0] : stderr.trim() || "it crashed";
    throw new DkError(`Merlin cannot answer "${query[0]}": ${reason}`);
  }

  [Symbol.dispose](): void {
    for (const program of this.#serving) {
      captureSync({ program, args: ["server", "stop-server"], env: this.#env });
    }
    this.#serving.clear();
  }
}
