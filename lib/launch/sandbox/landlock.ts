// Landlock only grants, and a grant on a folder holds for all below it. So a denied path is left
// out by granting its siblings one by one, on each level down to it.

import { DkError } from "../../base/errors.ts";
import { addressOf, cString, lastError, type Libc, must } from "./libc.ts";
import type { Paths, Rules } from "./rules.ts";

const [CREATE_RULESET, ADD_RULE, RESTRICT_SELF] = [444n, 445n, 446n];
const [ASK_VERSION, PATH_BENEATH] = [1n, 1n];
const O_PATH_CLOEXEC = 0o10000000 | 0o2000000;

const EXECUTE = 1 << 0;
const WRITE_FILE = 1 << 1;
const READ_FILE = 1 << 2;
const READ_DIR = 1 << 3;
const REMOVE_AND_MAKE = 0b1_1111_1111 << 4;
const MAKE_DEVICE = 1 << 6 | 1 << 11;
const REFER = 1 << 13;
const TRUNCATE = 1 << 14;
const FOR_FILES = EXECUTE | WRITE_FILE | READ_FILE | TRUNCATE;
const SCOPE_SIGNAL = 2n;

/** The first versions of Landlock that limit moving, truncating and signalling. */
export const LANDLOCK_SINCE = { refer: 2, truncate: 3, signal: 6 };

/**
 * The kernel's version of Landlock.
 *
 * @throws {DkError} If it has none.
 */
export function landlockVersion(libc: Libc): number {
  const version = Number(libc.syscall(CREATE_RULESET, 0n, 0n, ASK_VERSION, 0n));
  if (version > 0) return version;
  throw new DkError(
    `Cannot enforce the sandbox: this kernel has no Landlock (${lastError(libc)})`,
    {
      hint: "It takes Linux 5.13 or later with Landlock among its security modules",
    },
  );
}

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** Resolves the links in as much of `path` as exists. */
function canonical(path: string): string {
  const slash = path.lastIndexOf("/");
  return attempt(() => Deno.realPathSync(path)) ??
    canonical(path.slice(0, slash) || "/").replace(/\/$/, "") + path.slice(slash);
}

function isWithin(folder: string, path: string): boolean {
  return path === folder || path.startsWith(folder === "/" ? "/" : `${folder}/`);
}

function isFolder(path: string): boolean {
  return attempt(() => Deno.statSync(path).isDirectory) === true;
}

/** The fewest real paths that cover what is allowed and nothing that is denied. */
function* grantable({ allow, deny }: Paths): Generator<string> {
  const denied = deny.map(canonical);
  function* descend(path: string): Generator<string> {
    if (denied.some((folder) => isWithin(folder, path))) return;
    if (!denied.some((below) => isWithin(path, below))) return yield path;
    for (const { name, isSymlink } of attempt(() => [...Deno.readDirSync(path)]) ?? []) {
      if (!isSymlink) yield* descend(`${path === "/" ? "" : path}/${name}`);
    }
  }
  for (const path of new Set(allow.map(canonical))) yield* descend(path);
}

/** Limits the calling thread's files and signals. `PR_SET_NO_NEW_PRIVS` must be set already. */
export function restrictFiles(libc: Libc, rules: Rules, version: number): void {
  const writing = WRITE_FILE | REMOVE_AND_MAKE | (version >= LANDLOCK_SINCE.refer ? REFER : 0) |
    (version >= LANDLOCK_SINCE.truncate ? TRUNCATE : 0);
  const handled = BigInt(EXECUTE | READ_FILE | READ_DIR | writing);
  const scoped = version >= LANDLOCK_SINCE.signal ? SCOPE_SIGNAL : 0n;
  const attributes = addressOf(BigUint64Array.of(handled, 0n, scoped));
  const made = libc.syscall(CREATE_RULESET, attributes, 24n, 0n, 0n);
  const ruleset = BigInt(must(libc, "making a Landlock rule set", made));

  // A path that is absent, or on no real file system, takes no rule and so stays denied.
  function grant(path: string, rights: number): void {
    const allowed = isFolder(path) ? rights : rights & FOR_FILES;
    const file = allowed === 0 ? -1 : libc.open(cString(path), O_PATH_CLOEXEC);
    if (file < 0) return;
    const rule = addressOf(BigUint64Array.of(BigInt(allowed), BigInt(file)));
    libc.syscall(ADD_RULE, ruleset, PATH_BENEATH, rule, 0n);
    libc.close(file);
  }

  // A denied file need not keep its folder from being listed.
  const listing = { allow: rules.read.allow, deny: rules.read.deny.filter(isFolder) };
  for (const path of grantable(listing)) grant(path, READ_DIR);
  for (const path of grantable(rules.read)) grant(path, READ_FILE);
  for (const path of grantable(rules.write)) grant(path, writing & ~MAKE_DEVICE);
  for (const path of grantable(rules.execute)) grant(path, EXECUTE);
  // So that /dev/stdin and its like work when a stream is a file.
  [READ_FILE, writing, writing].forEach((rights, stream) => {
    if (!isFolder(`/proc/self/fd/${stream}`)) grant(`/proc/self/fd/${stream}`, rights);
  });
  must(libc, "applying Landlock", libc.syscall(RESTRICT_SELF, ruleset, 0n, 0n, 0n));
}
