// The sandbox's launcher: a separate process that confines itself and then executes the program.
// Restrictions apply only to the calling thread, but `execve` ends all other threads. The launcher
// runs without `deno.json`, so nothing that it imports may use a bare specifier.

import { DkError } from "../../base/errors.ts";
import { report } from "../../base/report.ts";
import { addedVariables, restoreCaller } from "../caller.ts";
import { openLibc as openLaunchLibc } from "../libc.ts";
import { landlockVersion, restrictFiles } from "./landlock.ts";
import { addressOf, cString, lastError, type Libc, must, openLibc } from "./libc.ts";
import type { Rules } from "./rules.ts";
import { restrictCalls } from "./seccomp.ts";

const PR_SET_NO_NEW_PRIVS = 38;
const CAPABILITY_VERSION = 0x20080522;
/** `CAP_DAC_OVERRIDE` and `CAP_NET_BIND_SERVICE`, which cannot override the sandbox's rules. */
const HARMLESS_CAPABILITIES = 1 << 1 | 1 << 10;

/** The strings of a file in /proc. Deno's own arguments and variables lose what is not UTF-8. */
function rawStrings(name: "cmdline" | "environ"): Uint8Array[] {
  const bytes = Deno.readFileSync(`/proc/self/${name}`);
  const strings = [];
  for (let start = 0, end; (end = bytes.indexOf(0, start)) >= 0; start = end + 1) {
    strings.push(bytes.subarray(start, end));
  }
  return strings;
}

function environment({ keep, drop, set }: Rules["env"]): (string | Uint8Array)[] {
  const inherited = rawStrings("environ").filter((entry) => {
    const name = new TextDecoder().decode(entry).split("=")[0]!;
    const matches = (pattern: string): boolean =>
      pattern.endsWith("*") ? name.startsWith(pattern.slice(0, -1)) : name === pattern;
    return !Object.hasOwn(set, name) && !drop.some(matches) &&
      keep.every((patterns) => patterns.some(matches));
  });
  return [...inherited, ...Object.entries(set).map(([name, value]) => `${name}=${value}`)];
}

function vector(strings: (string | Uint8Array)[]): BigUint64Array<ArrayBuffer> {
  return BigUint64Array.from([...strings.map((text) => addressOf(cString(text))), 0n]);
}

/** Drops capabilities, since root could otherwise escape by loading a kernel module or mounting. */
function dropPrivileges(libc: Libc): void {
  must(libc, "giving up privileges", libc.prctl(PR_SET_NO_NEW_PRIVS, 1n, 0n, 0n, 0n));
  const [header, sets] = [Uint32Array.of(CAPABILITY_VERSION, 0), new Uint32Array(6)];
  must(libc, "reading capabilities", libc.capget(header, sets));
  const kept = sets[1]! & HARMLESS_CAPABILITIES;
  must(libc, "giving up capabilities", libc.capset(header, Uint32Array.of(kept, kept, 0, 0, 0, 0)));
}

/**
 * Takes {@linkcode Rules} as JSON, a program's path and its arguments, and executes that program
 * under the rules. The path and arguments must be the last words of this process's own command
 * line. Returns an exit status only on failure.
 */
export function enterSandbox([json = "", ...command]: string[]): number {
  try {
    if (!json.startsWith('{"version":1,') || command.length === 0) {
      throw new DkError("--enter-sandbox is for dk's own use", { hint: "Did you mean --sandbox?" });
    }
    const rules: Rules = JSON.parse(json);
    const libc = openLibc();
    const landlock = landlockVersion(libc);
    const args = vector(rawStrings("cmdline").slice(-command.length));
    if (rules.temporary) {
      Deno.mkdirSync(rules.temporary, { recursive: true });
      rules.env.set.TMPDIR = rules.temporary;
    }
    rules.env.drop.push(...addedVariables());
    const env = vector(environment(rules.env));
    restoreCaller(openLaunchLibc()!);
    dropPrivileges(libc);
    restrictFiles(libc, rules, landlock);
    restrictCalls(libc, rules, landlock);
    libc.execve(cString(command[0]!), args, env);
    throw new DkError(`Cannot start "${command[0]}" in the sandbox: ${lastError(libc)}`, {
      hint: "No --deny-read or --deny-run may cover the program, the compiler or their libraries",
    });
  } catch (error) {
    return report(error);
  }
}

if (import.meta.main) Deno.exit(enterSandbox(Deno.args));
