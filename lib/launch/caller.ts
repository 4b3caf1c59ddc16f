// A script should inherit the process state that dk's caller set up, but Deno raises the limit on
// open files and ignores or catches signals before dk runs. So the wrapper, or the checker, saves
// the limit and the ignored signals in `DKCODER_CALLER`, as a number and a hexadecimal mask.
// `DKCODER_ADDED` lists the variables that the wrapper set only for Deno and dk.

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

/** The names of the variables that the wrapper added to the caller's environment. */
export function addedVariables(): string[] {
  return getEnv("DKCODER_ADDED")?.match(/\w+/g) ?? [];
}

/** The caller's limit on open files, if it is known, and the signals that the caller ignores. */
export function callerState(): { limit?: string; ignored: number[] } {
  const noted = getEnv("DKCODER_CALLER") ?? "";
  const [, limit, hex = "0"] = /^(\d+)?\s*(?:[\da-f]*([\da-f]{8}))?/.exec(noted)!;
  const mask = parseInt(hex, 16), ignored = [];
  for (let signal = 1; signal <= LAST_SIGNAL; signal++) {
    if (mask >>> (signal - 1) & 1) ignored.push(signal);
  }
  return { limit, ignored };
}

/** Restores the caller's limit on open files and ignored signals. Call it just before `exec`. */
export function restoreCaller(libc: Libc): void {
  const { limit, ignored } = callerState();
  if (limit) setSoftLimit(RLIMIT_NOFILE, () => BigInt(limit));
  libc.signal(SIGPIPE, SIG_DFL);
  for (const signal of ignored) libc.signal(signal, SIG_IGN);
}
