import { isWhollyGranted } from "../base/env.ts";
import { statIfExists } from "../base/files.ts";

const SYMBOLS = {
  access: { parameters: ["buffer", "i32"], result: "i32" },
  execv: { parameters: ["buffer", "buffer"], result: "i32" },
  setenv: { parameters: ["buffer", "buffer", "i32"], result: "i32" },
  signal: { parameters: ["i32", "usize"], result: "usize" },
} as const;

/** The file of the C library, on the hosts where dk calls it. */
export const LIBC: string | undefined =
  ({ linux: "libc.so.6", darwin: "libSystem.B.dylib" } as Record<string, string>)[Deno.build.os];

let library: Deno.DynamicLibrary<typeof SYMBOLS> | undefined;

/** The few C functions that a launch needs, if this host has them and Deno allows them. */
export function openLibc(): Deno.DynamicLibrary<typeof SYMBOLS>["symbols"] | undefined {
  if (LIBC && !library && isWhollyGranted("ffi")) library = Deno.dlopen(LIBC, SYMBOLS);
  return library?.symbols;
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
