// Deno's permissions do not apply to subprocesses such as git or a package client. So before
// starting one, dk asks Deno for the permission that it would need to do the same itself.

import { DkError } from "../base/errors.ts";
import { pathOfUrl } from "../base/path_of_url.ts";

const DEFAULT_PORTS: Record<string, string> = {
  "http:": "80",
  "https:": "443",
  "ssh:": "22",
  "git:": "9418",
};

/** The `host:port` that a URL leads to, as Deno's permissions name it. */
export function hostOf(url: URL): string {
  const port = url.port || DEFAULT_PORTS[url.protocol];
  return port ? `${url.hostname}:${port}` : url.hostname;
}

function insist(descriptor: Deno.PermissionDescriptor, reason: string, target?: string): void {
  let status = Deno.permissions.querySync(descriptor);
  if (status.state === "prompt") status = Deno.permissions.requestSync(descriptor);
  if (status.state === "granted" && !status.partial) return;
  const { name } = descriptor;
  const [what, list] = target ? [` to "${target}"`, `=${target}`] : ["", ""];
  throw new DkError(`Requires ${name} access${what} (${reason})`, {
    hint: `Give Deno --allow-${name}${list}, or drop the --deny-${name} that withholds it`,
  });
}

/**
 * Requires Deno's network permission before a subprocess downloads for dk. Without a `url`, the
 * subprocess may reach any host, so unrestricted access is required.
 *
 * @throws {DkError} Naming `reason` and the missing permission.
 */
export function requireNet(reason: string, url?: URL): void {
  if (url?.protocol === "file:") return requireRead(reason, pathOfUrl(url));
  const host = url && hostOf(url);
  insist({ name: "net", host }, reason, host);
}

/** Like {@linkcode requireNet}, for read permission before a subprocess reads `path` for dk. */
export function requireRead(reason: string, path: string): void {
  insist({ name: "read", path }, reason, path);
}

/** Like {@linkcode requireNet}, for an environment variable that dk must be able to read. */
export function requireEnv(reason: string, variable: string): void {
  insist({ name: "env", variable }, reason, variable);
}
