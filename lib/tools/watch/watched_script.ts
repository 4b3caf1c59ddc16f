import { listIfExists, readTextIfExists } from "../../base/files.ts";
import { log } from "../../base/log.ts";
import { spawnChild } from "../../launch/child.ts";
import type { ProgramStart } from "../../launch/launch.ts";

/** How long a script has to end by itself once it has been asked to. */
const GRACE_MS = 2000;

/** The ids of all descendants of a process. Works on Linux only, and is empty elsewhere. */
function descendantsOf(pid: number): number[] {
  try {
    return listIfExists(`/proc/${pid}/task`)
      .flatMap(({ name }) =>
        readTextIfExists(`/proc/${pid}/task/${name}/children`)?.match(/\d+/g) ?? []
      )
      .flatMap((child) => [Number(child), ...descendantsOf(Number(child))]);
  } catch {
    return [];
  }
}

/** One run of a watched script. It shares dk's terminal and standard input. */
export class WatchedScript {
  readonly #child: Deno.ChildProcess;
  readonly #ended: Promise<void>;
  #isWanted = true;

  constructor(start: ProgramStart) {
    this.#child = spawnChild(start);
    this.#ended = this.#child.status.then(({ code }) => {
      if (this.#isWanted) log.info(`The script ended with status ${code}; waiting for a change`);
      this.#isWanted = false;
    });
  }

  #send(signal: Deno.Signal): void {
    for (const pid of [...descendantsOf(this.#child.pid), this.#child.pid].reverse()) {
      try {
        if (pid === this.#child.pid) this.#child.kill(signal);
        else Deno.kill(pid, signal);
      } catch {
        // It has just ended.
      }
    }
  }

  /**
   * Sends `signal`, if given, to the script and its descendants, and waits for the script to end.
   * If it outlasts the grace period, they get SIGKILL.
   */
  async stop(signal?: Deno.Signal): Promise<void> {
    if (!this.#isWanted) return await this.#ended;
    this.#isWanted = false;
    if (signal) this.#send(signal);
    const insisting = setTimeout(() => this.#send("SIGKILL"), GRACE_MS);
    await this.#ended;
    clearTimeout(insisting);
  }
}
