// Each test runs in its own process group, so that its child processes can be killed with it. A
// terminal's Ctrl-C does not reach such a group, so dk kills the groups itself before it exits.

import { concatBytes } from "../../base/bytes.ts";
import { spawnChild } from "../../launch/child.ts";
import type { ProgramStart } from "../../launch/launch.ts";

/** The most that a test may write to one stream. */
export const MAX_OUTPUT_BYTES = 16 * 2 ** 20;

/** How long a process that has left the group may keep a test's streams open. */
const LINGER_MS = 1000;
/** The longest delay that a timer takes. */
const MAX_DELAY_MS = 2 ** 31 - 1;

const HAS_GROUPS = Deno.build.os !== "windows";
const ENDINGS: [Deno.Signal, number][] = HAS_GROUPS
  ? [["SIGHUP", 1], ["SIGINT", 2], ["SIGTERM", 15]]
  : [["SIGINT", 2]];

/** How a test's process ended, and what it wrote. */
export interface Ended {
  readonly code: number;
  readonly signal: string | null;
  /** Set if dk ended it. */
  readonly stoppedFor?: "time" | "output";
  readonly stdout: Uint8Array;
  readonly stderr: Uint8Array;
}

const running = new Set<Deno.ChildProcess>();

function kill(child: Deno.ChildProcess): void {
  const ways = [() => HAS_GROUPS && Deno.kill(-child.pid, "SIGKILL"), () => child.kill("SIGKILL")];
  for (const way of ways) {
    try {
      way();
    } catch {
      // The process has already ended, or Deno's permissions let dk signal only its own child.
    }
  }
}

/**
 * Until disposal, a terminating signal kills the running tests and calls `then` with the exit
 * status.
 */
export function endTestsOnSignal(then: (status: number) => void): Disposable {
  const listeners = ENDINGS.map(([signal, number]) => {
    const listener = (): void => (running.forEach(kill), then(128 + number));
    Deno.addSignalListener(signal, listener);
    return () => Deno.removeSignalListener(signal, listener);
  });
  return { [Symbol.dispose]: () => listeners.forEach((remove) => remove()) };
}

/** Runs a test with no standard input, for at most `seconds` unless that is 0. */
export async function runTestProcess(start: ProgramStart, seconds: number): Promise<Ended> {
  const streams = { stdin: "null", stdout: "piped", stderr: "piped" } as const;
  const child = spawnChild(start, { ...streams, detached: HAS_GROUPS });
  running.add(child);
  let stoppedFor: Ended["stoppedFor"];
  function stop(reason: Ended["stoppedFor"]): void {
    stoppedFor ??= reason;
    kill(child);
  }
  const readers = [child.stdout.getReader(), child.stderr.getReader()];
  const outputs = readers.map(async (reader) => {
    const chunks: Uint8Array[] = [];
    for (let size = 0, chunk; (chunk = (await reader.read()).value);) {
      if ((size += chunk.length) <= MAX_OUTPUT_BYTES) chunks.push(chunk);
      else stop("output");
    }
    return concatBytes(chunks);
  });
  const delay = Math.min(seconds * 1000 || Infinity, MAX_DELAY_MS);
  const deadline = setTimeout(() => stop("time"), delay);
  const { code, signal } = await child.status;
  clearTimeout(deadline);
  kill(child);
  running.delete(child);
  const linger = setTimeout(() => readers.forEach((reader) => reader.cancel()), LINGER_MS);
  const [stdout, stderr] = await Promise.all(outputs);
  clearTimeout(linger);
  return { code, signal, stoppedFor, stdout: stdout!, stderr: stderr! };
}
