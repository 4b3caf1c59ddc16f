import { getEnv } from "./env.ts";
import { DkError } from "./errors.ts";
import { log } from "./log.ts";

/** A program to start. No shell reads any part of it. */
export interface Command {
  program: string;
  args: string[];
  cwd?: string;
  /** Variables to set beside dk's own environment. */
  env?: Record<string, string>;
  /** Variables of dk's own environment that the program must not get. */
  unset?: readonly string[];
}

/** How a helper program ended, and what it wrote. */
export interface Finished {
  success: boolean;
  /** The exit status; 128+n after signal n. */
  code: number;
  stdout: string;
  stderr: string;
}

const STREAMS = { stdin: "null", stdout: "piped", stderr: "piped" } as const;

function prepare(command: Command, signal?: AbortSignal): Deno.Command {
  const { program, args, cwd, env, unset = [] } = command;
  if (log.shows("DEBUG")) log.debug(`run ${program} ${args.join(" ")}`);
  const options = { args, cwd, env, signal, ...STREAMS };
  if (!unset.some(getEnv)) return new Deno.Command(program, options);
  const kept = Object.entries(Deno.env.toObject()).filter(([name]) => !unset.includes(name));
  const whole = { ...Object.fromEntries(kept), ...env };
  return new Deno.Command(program, { ...options, env: whole, clearEnv: true });
}

function finish({ success, code, stdout, stderr }: Deno.CommandOutput): Finished {
  const decoder = new TextDecoder();
  return { success, code, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
}

/**
 * Turns a missing or forbidden program into a `DkError`. Any other `cause` is returned as it is.
 */
export function explainStart(command: Command, cause: unknown): unknown {
  if (!(cause instanceof Deno.errors.NotFound || cause instanceof Deno.errors.PermissionDenied)) {
    return cause;
  }
  return new DkError(`Cannot start "${command.program}": ${cause.message}`, {
    hint: "Check that it is installed and may be run",
    cause,
  });
}

/**
 * Runs a helper program to its end, without standard input. After `timeout` milliseconds it gets
 * SIGTERM. Throws only if it cannot start.
 */
export async function capture(
  command: Command,
  { timeout }: { timeout?: number } = {},
): Promise<Finished> {
  try {
    const signal = timeout === undefined ? undefined : AbortSignal.timeout(timeout);
    return finish(await prepare(command, signal).output());
  } catch (error) {
    throw explainStart(command, error);
  }
}

/** Like {@linkcode capture}, but blocks. */
export function captureSync(command: Command): Finished {
  try {
    return finish(prepare(command).outputSync());
  } catch (error) {
    throw explainStart(command, error);
  }
}
