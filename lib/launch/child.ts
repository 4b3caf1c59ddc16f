// Where dk cannot `exec` the program, it runs it as a child and forwards signals.
//
// A terminal sends Ctrl-C and Ctrl-\ to its whole foreground group, so there the program already
// has them, and passing them on would deliver them twice. A signal sent to dk alone must be passed
// on. Deno does not say who sent a signal, so the two are told apart by whether dk is in the
// foreground of a terminal. Windows sends console events to every process of the console.

import { isWhollyGranted } from "../base/env.ts";
import { DkError, messageOf } from "../base/errors.ts";
import { addedVariables, callerState, isConfined } from "./caller.ts";
import type { Launch, ProgramStart } from "./launch.ts";
import { STACK_BYTES } from "./replace_process.ts";

const FROM_KEYBOARD: Deno.Signal[] = ["SIGINT", "SIGQUIT"];
const SIGNALS: Deno.Signal[] = Deno.build.os === "windows"
  ? ["SIGINT", "SIGBREAK"]
  : [...FROM_KEYBOARD, "SIGTERM", "SIGHUP", "SIGUSR1", "SIGUSR2", "SIGALRM"];

function isInForeground(): boolean {
  try {
    const stat = Deno.readTextFileSync("/proc/self/stat");
    const [, , group, , , terminalGroup] = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return group === terminalGroup;
  } catch {
    return [Deno.stdin, Deno.stdout, Deno.stderr].some((stream) => stream.isTerminal());
  }
}

/** The shell commands to run before `exec`, for the settings that Deno cannot give a child. */
function shellSteps(launch: Launch): string[] {
  const { limit, ignored } = callerState(), added = addedVariables(), stack = STACK_BYTES / 1024;
  return [
    launch.native && `[ "$(ulimit -s)" -lt ${stack} ] && ulimit -S -s ${stack}`,
    limit && `ulimit -S -n ${limit}`,
    ignored[0] && `trap '' ${ignored.join(" ")}`,
    added[0] && !isConfined(launch) && `unset ${added.join(" ")}`,
  ].filter((step): step is string => Boolean(step));
}

/** Starts a program as a child of dk. It shares dk's streams, unless `options` say otherwise. */
export function spawnChild(
  { launch, args, lease }: ProgramStart,
  options: Deno.CommandOptions = {},
): Deno.ChildProcess {
  const words = [launch.program, ...launch.args, ...args];
  const steps = Deno.build.os !== "windows" && isWhollyGranted("run") ? shellSteps(launch) : [];
  if (steps[0]) {
    words.unshift("/bin/sh", "-c", `{ ${steps.join("; ")}; } 2>/dev/null; exec "$@"`, "sh");
  }
  const { cwd, env } = launch;
  try {
    return new Deno.Command(words[0]!, { ...options, args: words.slice(1), cwd, env }).spawn();
  } catch (cause) {
    if (cause instanceof Deno.errors.NotCapable) throw cause;
    throw new DkError(`Cannot start the program: ${messageOf(cause)}`, {
      hint: "Check that programs in the data home may be run; --data-home moves it",
      cause,
    });
  } finally {
    lease?.[Symbol.dispose]();
  }
}

/** Runs a program as a child, passing signals on, and gives its status: 128+n after signal n. */
export async function runChild(start: ProgramStart): Promise<number> {
  // Listeners run from the event loop, which does not turn before the child exists.
  const listeners = SIGNALS.map((signal) => {
    const listener = (): void => {
      if (Deno.build.os === "windows" || (FROM_KEYBOARD.includes(signal) && isInForeground())) {
        return;
      }
      try {
        child.kill(signal);
      } catch {
        // The child has just ended.
      }
    };
    Deno.addSignalListener(signal, listener);
    return [signal, listener] as const;
  });
  using _ = {
    [Symbol.dispose]: () => listeners.forEach(([s, l]) => Deno.removeSignalListener(s, l)),
  };
  const child = spawnChild(start);
  return (await child.status).code;
}
