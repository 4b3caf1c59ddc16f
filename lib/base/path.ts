// Paths, for code on the way to a run. `deno.json` maps `@std/path` to an npm package, and the first
// such import costs a run over 10 ms, so these come from Deno's built-in module.

import * as native from "node:path";
import { workingDirectory } from "./env.ts";

export { basename, dirname, isAbsolute, join } from "node:path";

/** The absolute path that `paths` lead to in turn, starting from the working directory. */
export function resolve(...paths: string[]): string {
  const isRooted = paths.some((path) => native.isAbsolute(path));
  return isRooted ? native.resolve(...paths) : native.resolve(workingDirectory(), ...paths);
}

/** The way from the folder `from` to `to`. */
export function relative(from: string, to: string): string {
  return native.relative(resolve(from), resolve(to));
}

/** Writes `path` with forward slashes, as keys and generated files do on every host. */
export function toSlashes(path: string): string {
  return Deno.build.os === "windows" ? path.replaceAll("\\", "/") : path;
}

/** Tells whether `path` is `folder` or lies under it. Links are not followed. */
export function isInside(folder: string, path: string): boolean {
  const route = toSlashes(relative(folder, path));
  return route !== ".." && !route.startsWith("../") && !native.isAbsolute(route);
}
