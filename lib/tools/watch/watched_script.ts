import { listIfExists, readTextIfExists } from "../../base/files.ts";
import { log } from "../../base/log.ts";
import { spawnChild } from "../../launch/child.ts";
import type { ProgramStart } from "../../launch/launch.ts";

/** How long a script has to end by itself once it has been asked to. */
const GRACE_MS = 2000;
/** A script that ended this recently may have died of the signal that dk is handling. */
const SAME_SIGNAL_MS = 100;
const POLL_MS = 10;
const SURVEY_MS = 250;
/** The positions of some fields in `/proc/PID/stat`, counted from the one after the name. */
const STATE = 0, THREADS = 17, START_TIME = 19;

/** The ids of the children of a process. Works on Linux only, and is empty elsewhere. */
function childrenOf(pid: number): number[] {
  try {
    return listIfExists(`/proc/${pid}/task`)
      .flatMap(({ name }) =>
        readTextIfExists(`/proc/${pid}/task/${name}/children`)?.match(/\d+/g) ?? []
      )
      .map(Number);
  } catch {
    return [];
  }
}

/**
 * When a process started, which tells it from a later one with the same id. Gives `undefined` once
 * it has ended.
 */
function startOf(pid: number): string | undefined {
  try {
    const stat = Deno.readTextFileSync(`/proc/${pid}/stat`);
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    // A zombie with other threads left is still running.
    return /[ZX]/.test(fields[STATE]!) && fields[THREADS] === "1" ? undefined : fields[START_TIME];
  } catch {
    return undefined;
  }
}

/** One run of a watched script. It shares dk's terminal and standard input. */
export class WatchedScript {
  readonly #child: Deno.ChildProcess;
  readonly #ended: Promise<void>;
  /**
   * The start time of each descendant seen so far, by id. A process whose parent has ended can no
   * longer be found from the script.
   */
  readonly #descendants: Map<number, string> = new Map();
  #endedAt = Infinity;
  #stopped?: Promise<void>;

  constructor(start: ProgramStart) {
    this.#child = spawnChild(start);
    // Ctrl-C may end the script before dk can look for its descendants.
    const surveying = setInterval(() => this.#survey(), SURVEY_MS);
    this.#ended = this.#child.status.then(({ code }) => {
      clearInterval(surveying);
      this.#endedAt = performance.now();
      if (!this.#stopped) log.info(`The script ended with status ${code}; waiting for a change`);
    });
  }

  get #isRunning(): boolean {
    return this.#endedAt === Infinity;
  }

  /** Updates `#descendants`, and gives the ids of those that are running. */
  #survey(): number[] {
    const known = this.#descendants;
    for (const [pid, start] of known) if (startOf(pid) !== start) known.delete(pid);
    const parents = new Set([...this.#isRunning ? [this.#child.pid] : [], ...known.keys()]);
    for (const parent of parents) {
      for (const pid of childrenOf(parent)) {
        const start = startOf(pid);
        if (start === undefined) continue;
        known.set(pid, start);
        parents.add(pid);
      }
    }
    return [...known.keys()];
  }

  #send(signal: Deno.Signal): void {
    for (const pid of [this.#child.pid, ...this.#survey()]) {
      try {
        if (pid === this.#child.pid) this.#child.kill(signal);
        else Deno.kill(pid, signal);
      } catch {
        // It has just ended, or belongs to another user.
      }
    }
  }

  /** Waits up to `GRACE_MS` for the script and its descendants, and tells whether all have ended. */
  async #endsInTime(): Promise<boolean> {
    const deadline = performance.now() + GRACE_MS;
    while (this.#survey().length > 0 || this.#isRunning) {
      if (performance.now() > deadline) return false;
      const pause = new Promise((resume) => setTimeout(resume, POLL_MS));
      await (this.#isRunning ? Promise.race([this.#ended, pause]) : pause);
    }
    return true;
  }

  async #stop(signal?: Deno.Signal): Promise<void> {
    // What a script leaves running when it ends by itself, such as a browser, is meant to stay.
    if (performance.now() - this.#endedAt > SAME_SIGNAL_MS) return;
    if (signal) this.#send(signal);
    if (await this.#endsInTime()) return;
    this.#send("SIGKILL");
    await Promise.all([this.#ended, this.#endsInTime()]);
  }

  /**
   * Sends `signal`, if given, to the script and its descendants, and waits for them to end. Those
   * that outlast the grace period get SIGKILL.
   */
  stop(signal?: Deno.Signal): Promise<void> {
    return this.#stopped ??= this.#stop(signal);
  }
}
