// A script is to get the process as its caller set it up, but Deno raises the limit on open files
// and ignores or catches signals before dk runs. So the wrapper, or the checker, notes both in
// `DKCODER_CALLER`, as a number and a hexadecimal mask. `DKCODER_ADDED` lists the variables that the
// wrapper set for Deno and dk alone.

import { getEnv } from "../base/env.ts";
import type { Launch } from "./launch.ts";
import { type Libc, RLIMIT_NOFILE, setSoftLimit } from "./libc.ts";

export const SIGPIPE = 13;
export const [SIG_DFL, SIG_IGN] = [0n, 1n];
const LAST_SIGNAL = 31;

/** Tells whether a program starts through the sandbox's launcher, which restores the caller's state. */
export function isConfined({ program }: Launch): boolean {
  return program === Deno.execPath();
}

/** The names of the variables that the caller did not set. */
export function addedVariables(): string[] {
  return getEnv("DKCODER_ADDED")?.match(/\w+/g) ?? [];
}

/** Gives this process the caller's limit and ignored signals again. Call it just before `exec`. */
export function restoreCaller(libc: Libc): void {
  const [, limit, mask = "0"] = /^(\d+)?\s*(?:[\da-f]*([\da-f]{8}))?/.exec(
    getEnv("DKCODER_CALLER") ?? "",
  )!;
  if (limit) setSoftLimit(RLIMIT_NOFILE, () => BigInt(limit));
  libc.signal(SIGPIPE, SIG_DFL);
  const ignored = parseInt(mask, 16);
  for (let signal = 1; signal <= LAST_SIGNAL; signal++) {
    if (ignored >>> (signal - 1) & 1) libc.signal(signal, SIG_IGN);
  }
}
