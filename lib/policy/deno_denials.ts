// Deno can be queried about one path, program or variable, but cannot list what it denies. It
// reports a folder that contains a denied path as partly granted, so dk finds the denied paths by
// descending into such folders.

import { PATH_SEPARATOR } from "../base/host.ts";
import { getEnv } from "../base/env.ts";
import { dirname, join } from "../base/path.ts";
import { denoStatus } from "./give_up.ts";
import type { Grant } from "./policy_flags.ts";

/** What the `--deny-*` flags of `deno run` withhold from dk. */
export interface DenoDenials {
  read?: Grant;
  write?: Grant;
  run?: Grant;
  /** Deno offers no way to find out which hosts are denied. */
  net?: true | "some hosts";
  /** Denied variables cannot be listed, so this holds the names of the variables still readable. */
  envLeft?: string[];
}

function namesIn(folder: string): string[] | undefined {
  if (Deno.permissions.querySync({ name: "read", path: folder }).state !== "granted") return;
  try {
    return [...Deno.readDirSync(folder)].map(({ name }) => name);
  } catch {
    return undefined;
  }
}

function deniedUnder(name: "read" | "write", path: string): string[] {
  const { state, partial } = denoStatus({ name, path });
  if (state === "denied") return [path];
  if (!partial) return [];
  const names = namesIn(path);
  if (!names) return [path];
  // The dummy entry keeps the folder from being granted as a whole when the denied path does not
  // exist yet.
  return [join(path, "\u0001"), ...names.flatMap((child) => deniedUnder(name, join(path, child)))];
}

function deniedPaths(name: "read" | "write", places: readonly string[]): Grant | undefined {
  if (denoStatus({ name }).state === "denied") return true;
  const roots = new Set<string>();
  for (let place of places) {
    const isKnown = (path: string): boolean => denoStatus({ name, path }).state !== "prompt";
    while (dirname(place) !== place && isKnown(dirname(place))) place = dirname(place);
    roots.add(place);
  }
  const paths = [...roots].flatMap((root) => deniedUnder(name, root));
  return paths.length > 0 ? paths : undefined;
}

function deniedPrograms(): Grant | undefined {
  const { state, partial } = denoStatus({ name: "run" });
  if (state === "denied") return true;
  if (!partial) return;
  return (getEnv("PATH") ?? "").split(PATH_SEPARATOR)
    .flatMap((folder) => (namesIn(folder) ?? []).map((name) => join(folder, name)))
    .filter((command) => denoStatus({ name: "run", command }).state === "denied");
}

/**
 * Finds what Deno explicitly denies. If Deno grants only some folders, the search for denied paths
 * covers those that contain one of `places`.
 */
export function denoDenials(places: readonly string[]): DenoDenials {
  const [net, env] = [denoStatus({ name: "net" }), denoStatus({ name: "env" })];
  return {
    read: deniedPaths("read", places),
    write: deniedPaths("write", places),
    run: deniedPrograms(),
    net: net.state === "denied" ? true : net.partial ? "some hosts" : undefined,
    envLeft: env.state === "denied"
      ? []
      : env.partial
      ? Object.keys(Deno.env.toObject())
      : undefined,
  };
}
