// Deno can revoke a permission only as a whole, and may then grant it again at a prompt. So dk also
// enforces its `--deny-*` flags itself, by wrapping the Deno calls that reach files, hosts and
// programs.

import { resolve } from "../base/path.ts";
import { pathOfUrl } from "../base/path_of_url.ts";
import { hostOf } from "./ask.ts";
import { covers } from "./covers.ts";
import type { Access, Grant, PolicyFlags } from "./policy_flags.ts";
import { ACCESSES } from "./restricted.ts";

type Call = (...args: unknown[]) => unknown;

/** Deno's file functions, and the access that each leading argument needs. */
const FILE_CALLS: Record<string, Access[]> = {
  chmod: ["write"],
  copyFile: ["read", "write"],
  create: ["write"],
  link: ["read", "write"],
  lstat: ["read"],
  mkdir: ["write"],
  readDir: ["read"],
  readFile: ["read"],
  readLink: ["read"],
  readTextFile: ["read"],
  realPath: ["read"],
  remove: ["write"],
  rename: ["write", "write"],
  stat: ["read"],
  symlink: ["read", "write"],
  truncate: ["write"],
  utime: ["write"],
  writeFile: ["write"],
  writeTextFile: ["write"],
};

const denied: Partial<Record<Access, Grant>> = {};
const askDeno = Deno.permissions.querySync.bind(Deno.permissions);

/** Deno's own status for a permission, ignoring the denials that {@linkcode giveUp} adds. */
export function denoStatus(descriptor: Deno.PermissionDescriptor): Deno.PermissionStatus {
  return askDeno(descriptor);
}

function isDenied(access: Access, target: string | undefined): boolean {
  const grant = denied[access];
  if (grant === undefined || grant === true) return grant === true;
  if (target === undefined) return false;
  const full = access === "read" || access === "write" ? resolve(target) : target;
  return grant.some((item) => covers(access, item, full));
}

function check(access: Access, subject: unknown): void {
  const target = subject instanceof URL ? pathOfUrl(subject) : String(subject);
  if (!isDenied(access, target)) return;
  throw new Deno.errors.NotCapable(
    `Requires ${access} access to "${target}", which --deny-${access} withholds`,
  );
}

function precede(owner: object, name: string, guard: (...args: unknown[]) => void): void {
  const call = Reflect.get(owner, name) as Call;
  Reflect.set(owner, name, (...args: unknown[]) => {
    guard(...args);
    return call(...args);
  });
}

function installGuards(): void {
  for (const suffix of ["", "Sync"]) {
    for (const [name, needs] of Object.entries(FILE_CALLS)) {
      precede(Deno, name + suffix, (...args) => needs.forEach((need, i) => check(need, args[i])));
    }
    precede(Deno, `open${suffix}`, (path, options = { read: true }) => {
      const { read, write, append } = options as Deno.OpenOptions;
      if (read) check("read", path);
      if (write || append) check("write", path);
    });
  }
  precede(globalThis, "fetch", (input) => {
    const url = new URL(input instanceof Request ? input.url : String(input));
    if (url.protocol === "file:") check("read", url);
    else check("net", hostOf(url));
  });
  const command = new Proxy(Deno.Command, {
    construct(target, args): object {
      check("run", args[0]);
      return Reflect.construct(target, args);
    },
  });
  Reflect.set(Deno, "Command", command);
  Deno.permissions.querySync = (descriptor) => {
    const { name, path, host, command, variable } = descriptor as unknown as
      & { name: Access }
      & Record<string, string | undefined>;
    const target = path ?? host ?? command ?? variable;
    const status = askDeno(descriptor);
    const state = isDenied(name, target) ? "denied" : status.state;
    const partial = status.partial || (target === undefined && Array.isArray(denied[name]));
    return { state, partial } as Deno.PermissionStatus;
  };
}

/** Drops the permissions that the `--deny-*` flags name, for the rest of this process. */
export function giveUp({ deny }: PolicyFlags): void {
  for (const name of ACCESSES) {
    const [before, grant] = [denied[name], deny[name]];
    if (grant === undefined || before === true) continue;
    if (Object.keys(denied).length === 0) installGuards();
    denied[name] = grant === true ? true : [...new Set([...before ?? [], ...grant])];
    if (grant === true) Deno.permissions.revokeSync({ name });
  }
}
