import { isWhollyGranted } from "../base/env.ts";
import { statIfExists } from "../base/files.ts";
import { ABSENT, type JointStamp, stampOf, sumsOf } from "../base/stamp.ts";

// Deno compiles a stub for each of these, at a hundredth of a warm run apiece.
const SYMBOLS = {
  execv: { parameters: ["buffer", "buffer"], result: "i32" },
  signal: { parameters: ["i32", "usize"], result: "usize" },
  statx: { parameters: ["i32", "buffer", "i32", "u32", "buffer"], result: "i32", optional: true },
} as const;

/** The file of the C library, on the hosts where dk calls it. */
const LIBC: string | undefined =
  ({ linux: "libc.so.6", darwin: "libSystem.B.dylib" } as Record<string, string>)[Deno.build.os];

/** The `setrlimit` resources for the stack size and the number of open files. */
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

/** Sets variables of this process, or unsets those that have no value, whatever Deno allows. */
export function changeVariables(changes: readonly [name: string, value?: string][]): void {
  if (isWhollyGranted("env")) {
    for (const [name, value] of changes) {
      if (value === undefined) Deno.env.delete(name);
      else Deno.env.set(name, value);
    }
    return;
  }
  const { setenv, unsetenv } = Deno.dlopen(LIBC!, {
    setenv: { parameters: ["buffer", "buffer", "i32"], result: "i32" },
    unsetenv: { parameters: ["buffer"], result: "i32" },
  }).symbols;
  for (const [name, value] of changes) {
    if (value === undefined) unsetenv(cString(name));
    else setenv(cString(name), cString(value), 1);
  }
}

const encoder = new TextEncoder();

/** A string as NUL-terminated UTF-8. */
export function cString(text: string): Uint8Array<ArrayBuffer> {
  return encoder.encode(`${text}\0`);
}

const [AT_FDCWD, STATX_BASIC_STATS] = [-100, 0x7ff];
const name = new Uint8Array(4096), status = new Uint32Array(64);

/** Fills `status` with Linux's `struct statx`, and tells whether the call succeeded, if it can be made. */
function callStatx(path: string): boolean | undefined {
  const statx = openLibc()?.statx, { written } = encoder.encodeInto(path, name);
  // A longer path may have been cut short.
  if (!statx || written >= name.length - 4) return;
  name[written] = 0;
  return statx(AT_FDCWD, name, 0, STATX_BASIC_STATS, status) === 0;
}

/**
 * Tells whether a path exists. Deno reports a missing file only by throwing, which is slow the
 * first time. This bypasses Deno's permissions, so call it only if `read` is granted in full.
 */
export function exists(path: string): boolean {
  return callStatx(path) ?? statIfExists(path) !== undefined;
}

/** The text of a stamp, read straight from `statx`. */
function quickStampOf(path: string): string | undefined {
  if (!callStatx(path)) return;
  const inode = status[8]! + status[9]! * 2 ** 32, size = status[10]! + status[11]! * 2 ** 32;
  const modified = status[28]! * 1000 + Math.floor(status[30]! / 1e6);
  return `${size}:${modified}:${status[24]! * 1000}:${inode}`;
}

/**
 * Tells whether a path still has this stamp. A warm run asks this hundreds of times, and Deno's own
 * `stat` spends most of its time on making objects. Like {@linkcode exists}, it may be called only
 * if `read` is granted in full.
 */
export function hasStamp(path: string, stamp: string): boolean {
  if (stamp === ABSENT) return !exists(path);
  return quickStampOf(path) === stamp || stampOf(path).text === stamp;
}

/** The size of a file, or 0 if there is none. It needs the same permission as {@linkcode exists}. */
export function sizeOf(path: string): number {
  return exists(path) ? parseInt(quickStampOf(path) ?? stampOf(path).text) || 0 : 0;
}

function quickSumsOf(paths: string): string | undefined {
  const statx = openLibc()?.statx, names = encoder.encode(paths.replaceAll("\n", "\0"));
  let times = 0, inodes = 0;
  for (let at = 0; at < names.length; at = names.indexOf(0, at) + 1) {
    if (statx?.(AT_FDCWD, names.subarray(at), 0, STATX_BASIC_STATS, status) !== 0) return;
    times += status[24]!;
    inodes += status[8]!;
  }
  return `${times * 1000}:${inodes}`;
}

/** Like {@linkcode hasStamp}, for many files at once. */
export function hasJointStamp({ paths, sums }: JointStamp): boolean {
  if (paths.endsWith("\n") && quickSumsOf(paths) === sums) return true;
  return sumsOf(paths.split("\n").slice(0, -1).map((path) => stampOf(path).text)) === sums;
}
