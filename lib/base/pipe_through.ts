import { type Command, explainStart } from "./process.ts";
import { log } from "./log.ts";

/** How a filter ended, and what it wrote. */
export interface Filtered {
  success: boolean;
  stdout: Uint8Array;
  stderr: string;
}

/** Runs a helper program to its end on some input. Throws only if it cannot start. */
export async function pipeThrough(command: Command, input: string | Uint8Array): Promise<Filtered> {
  const { program, args, cwd, env } = command;
  if (log.shows("DEBUG")) log.debug(`run ${program} ${args.join(" ")}`);
  const streams = { stdin: "piped", stdout: "piped", stderr: "piped" } as const;
  let child: Deno.ChildProcess;
  try {
    child = new Deno.Command(program, { args, cwd, env, ...streams }).spawn();
  } catch (error) {
    throw explainStart(command, error);
  }
  const bytes = typeof input === "string" ? new TextEncoder().encode(input) : input;
  // A program that fails may not read all its input. It reports its own error, so ignore the
  // pipe's.
  const fed = ReadableStream.from([bytes]).pipeTo(child.stdin).catch(() => {});
  const [{ success, stdout, stderr }] = await Promise.all([child.output(), fed]);
  return { success, stdout, stderr: new TextDecoder().decode(stderr) };
}
