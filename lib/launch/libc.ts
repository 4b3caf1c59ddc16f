import { isWhollyGranted } from "../base/env.ts";
import { statIfExists } from "../base/files.ts";

const SYMBOLS = {
  access: { parameters: ["buffer", "i32"], result: "i32" },
  execv: { parameters: ["buffer", "buffer"], result: "i32" },
  setenv: { parameters: ["buffer", "buffer", "i32"], result: "i32" },
  unsetenv: { parameters: ["buffer"], result: "i32" },
  signal: { parameters: ["i32", "usize"], result: "usize" },
} as const;

/** The file of the C library, on the hosts where dk calls it. */
const LIBC: string | undefined =
  ({ linux: "libc.so.6", darwin: "libSystem.B.dylib" } as Record<string, string>)[Deno.build.os];

/** The numbers of two limits of a process. */
export const [RLIMIT_STACK, RLIMIT_NOFILE] = [3, Deno.build.os === "darwin" ? 8 : 7];

/** The few C functions that a launch needs. */
export type Libc = Deno.DynamicLibrary<typeof SYMBOLS>["symbols"];

let library: Deno.DynamicLibrary<typeof SYMBOLS> | undefined;

/** Loads the C functions, if this host has them and Deno allows them. */
export function openLibc(): Libc | undefined {
  if (LIBC && !library && isWhollyGranted("ffi")) library = Deno.dlopen(LIBC, SYMBOLS);
  return library?.symbols;
}

/** Changes a soft limit of this process, as far as its hard limit allows. */
export function setSoftLimit(resource: number, change: (current: bigint) => bigint): void {
  const call = { parameters: ["i32", "buffer"], result: "i32" } as const;
  const { getrlimit, setrlimit } = Deno.dlopen(LIBC!, { getrlimit: call, setrlimit: call }).symbols;
  const limit = new BigUint64Array(2);
  if (getrlimit(resource, limit) !== 0) return;
  const wanted = change(limit[0]!);
  limit[0] = limit[1]! < wanted ? limit[1]! : wanted;
  setrlimit(resource, limit);
}

/** A text as C takes it. */
export function cString(text: string): Uint8Array<ArrayBuffer> {
  return new TextEncoder().encode(`${text}\0`);
}

/**
 * Tells whether a path leads to anything. Deno can say no only by throwing, which is slow the first
 * time. This bypasses Deno's permissions, so it needs all of `read`.
 */
export function exists(path: string): boolean {
  const libc = openLibc();
  return libc ? libc.access(cString(path), 0) === 0 : statIfExists(path) !== undefined;
}
