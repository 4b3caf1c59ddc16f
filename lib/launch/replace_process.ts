// On POSIX the program takes dk's place, and with it the process id, the terminal and every
// signal, exactly as if it had been started directly.

import { isWhollyGranted } from "../base/env.ts";
import { addedVariables, isConfined, restoreCaller, SIG_IGN, SIGPIPE } from "./caller.ts";
import type { ProgramStart } from "./launch.ts";
import { changeVariables, cString, openLibc, RLIMIT_STACK, setSoftLimit } from "./libc.ts";

/**
 * The stack size of a native program, equal to that of bytecode. `checker.c` has the same value.
 */
export const STACK_BYTES = 256 * 1024 * 1024;

/** The script's arguments as bytes. Deno replaces those that are not UTF-8; Linux keeps them. */
function rawArguments(args: readonly string[]): Uint8Array<ArrayBuffer>[] {
  const encoded = args.map(cString);
  if (Deno.build.os !== "linux" || !args.some((arg) => arg.includes("\ufffd"))) return encoded;
  let rest: Uint8Array;
  try {
    rest = Deno.readFileSync("/proc/self/cmdline");
  } catch {
    return encoded;
  }
  for (let i = args.length - 1; i >= 0 && rest.length > 1; i--) {
    const raw = rest.subarray(rest.lastIndexOf(0, -2) + 1);
    if (new TextDecoder("utf-8", { ignoreBOM: true }).decode(raw) !== `${args[i]}\0`) break;
    encoded[i] = raw.slice();
    rest = rest.subarray(0, -raw.length);
  }
  return encoded;
}

function raiseStackLimit(): void {
  const wanted = BigInt(STACK_BYTES);
  setSoftLimit(RLIMIT_STACK, (current) => current > wanted ? current : wanted);
}

/** Replaces dk with a program. Returns only if that cannot be done here. */
export function replaceProcess({ launch, args }: ProgramStart): void {
  const libc = isWhollyGranted("run") && openLibc();
  if (!libc) return;
  const words = [...[launch.program, ...launch.args].map(cString), ...rawArguments(args)];
  const argv = new BigUint64Array(words.length + 1);
  for (const [i, word] of words.entries()) {
    argv[i] = Deno.UnsafePointer.value(Deno.UnsafePointer.of(word));
  }
  restoreCaller(libc);
  const added = addedVariables(), removed = added[0] && !isConfined(launch) ? added : [];
  changeVariables([
    ...removed.map((name): [string] => [name]),
    ...Object.entries(launch.env ?? {}),
  ]);
  if (launch.cwd) Deno.chdir(launch.cwd);
  if (launch.native) raiseStackLimit();
  libc.execv(cString(launch.program), argv);
  libc.signal(SIGPIPE, SIG_IGN);
  // `argv` holds bare addresses, so the words must stay reachable until here.
  words.length = 0;
}
