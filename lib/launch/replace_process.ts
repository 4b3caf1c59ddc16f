// On POSIX the program takes dk's place, and with it the process id, the terminal and every
// signal, exactly as if it had been started directly.

import { isWhollyGranted } from "../base/env.ts";
import { type ProgramStart, STACK_BYTES } from "./launch.ts";
import { cString, LIBC, openLibc } from "./libc.ts";

const SIGPIPE = 13;
const [SIG_DFL, SIG_IGN] = [0n, 1n];
const RLIMIT_STACK = 3;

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
  const call = { parameters: ["i32", "buffer"], result: "i32" } as const;
  const { getrlimit, setrlimit } = Deno.dlopen(LIBC!, { getrlimit: call, setrlimit: call }).symbols;
  const limit = new BigUint64Array(2), wanted = BigInt(STACK_BYTES);
  if (getrlimit(RLIMIT_STACK, limit) !== 0 || limit[0]! >= wanted) return;
  limit[0] = limit[1]! < wanted ? limit[1]! : wanted;
  setrlimit(RLIMIT_STACK, limit);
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
  for (const [key, value] of Object.entries(launch.env ?? {})) {
    libc.setenv(cString(key), cString(value), 1);
  }
  if (launch.cwd) Deno.chdir(launch.cwd);
  if (launch.native) raiseStackLimit();
  // Deno ignores SIGPIPE, and an ignored signal would stay ignored in the program.
  libc.signal(SIGPIPE, SIG_DFL);
  libc.execv(cString(launch.program), argv);
  libc.signal(SIGPIPE, SIG_IGN);
  // `argv` holds bare addresses, so the words must stay reachable until here.
  words.length = 0;
}
