import { DkError } from "../../base/errors.ts";

const SYMBOLS = {
  // Linux passes the integer arguments of a variadic call as it does those of any other.
  syscall: { parameters: ["i64", "i64", "i64", "i64", "i64"], result: "i64" },
  prctl: { parameters: ["i32", "i64", "i64", "i64", "i64"], result: "i32" },
  open: { parameters: ["buffer", "i32"], result: "i32" },
  close: { parameters: ["i32"], result: "i32" },
  capget: { parameters: ["buffer", "buffer"], result: "i32" },
  capset: { parameters: ["buffer", "buffer"], result: "i32" },
  execve: { parameters: ["buffer", "buffer", "buffer"], result: "i32" },
  strerror: { parameters: ["i32"], result: "pointer" },
  __errno_location: { parameters: [], result: "pointer" },
} as const;

/** The functions of the C library that confine a process. */
export type Libc = Deno.DynamicLibrary<typeof SYMBOLS>["symbols"];

const pinned: unknown[] = [];

/** Loads the C library. */
export function openLibc(): Libc {
  return Deno.dlopen("libc.so.6", SYMBOLS).symbols;
}

/** The address of a buffer, which is kept alive for the rest of this process. */
export function addressOf(buffer: ArrayBufferView<ArrayBuffer>): bigint {
  pinned.push(buffer);
  return Deno.UnsafePointer.value(Deno.UnsafePointer.of(buffer));
}

/** The bytes of a C string. */
export function cString(text: string | Uint8Array): Uint8Array<ArrayBuffer> {
  const bytes = typeof text === "string" ? new TextEncoder().encode(text) : text;
  const terminated = new Uint8Array(bytes.length + 1);
  terminated.set(bytes);
  return terminated;
}

/** The `strerror` message for the last failed call. */
export function lastError(libc: Libc): string {
  const errno = new Deno.UnsafePointerView(libc.__errno_location()!).getInt32();
  return Deno.UnsafePointerView.getCString(libc.strerror(errno)!);
}

/** Gives the result of a call, or throws if it failed: a half-made sandbox is never entered. */
export function must(libc: Libc, step: string, result: number | bigint): number {
  if (result >= 0) return Number(result);
  throw new DkError(`Cannot enforce the sandbox: ${step} failed: ${lastError(libc)}`);
}
