// What the benchmarks share.

import { fromFileUrl } from "@std/path";
import { capture, type Command } from "../lib/base/process.ts";

const CLI = fromFileUrl(new URL("../cli.ts", import.meta.url));

/** The command that runs this checkout's dk as users do. */
export function dkCommand(args: string[], place: { cwd: string; dataHome: string }): Command {
  return {
    program: Deno.execPath(),
    args: ["run", "-q", "-A", CLI, ...args],
    cwd: place.cwd,
    env: { DKCODER_DATA_HOME: place.dataHome, DENO_NO_UPDATE_CHECK: "1" },
  };
}

/** Runs a command that must succeed, and gives its wall time and what it wrote. */
export async function timed(
  command: Command,
): Promise<{ seconds: number; stdout: string; stderr: string }> {
  const start = performance.now();
  const { success, stdout, stderr } = await capture(command);
  if (!success) throw new Error(`${command.program} failed: ${stderr}`);
  return { seconds: (performance.now() - start) / 1000, stdout, stderr };
}

/** The median, or the upper of the two middle numbers. */
export function median(numbers: readonly number[]): number {
  return numbers.toSorted((a, b) => a - b)[Math.floor(numbers.length / 2)]!;
}
