// The few functions of `@std/path` that every build needs. The whole package takes 12 ms longer
// to load, so code on the way to a run imports from here. The warm run imports neither.

import { isAbsolute } from "@std/path/is-absolute";
import { relative } from "@std/path/relative";

export { basename } from "@std/path/basename";
export { dirname } from "@std/path/dirname";
export { join } from "@std/path/join";
export { resolve } from "@std/path/resolve";
export { isAbsolute, relative };

/** Writes `path` with forward slashes, as keys and generated files do on every host. */
export function toSlashes(path: string): string {
  return Deno.build.os === "windows" ? path.replaceAll("\\", "/") : path;
}

/** Tells whether `path` is `folder` or lies under it. Links are not followed. */
export function isInside(folder: string, path: string): boolean {
  const route = toSlashes(relative(folder, path));
  return route !== ".." && !route.startsWith("../") && !isAbsolute(route);
}
