// Path functions for the code that runs a script. Importing `node:path`, or `@std/path` from its
// npm package, starts Deno's Node layer, which costs a run about 10 ms. So POSIX paths, which are
// simple, are handled here, and a test compares the results with those of `@std/path`.

import { workingDirectory } from "./env.ts";

const windows = Deno.build.os === "windows"
  ? globalThis.process.getBuiltinModule("node:path")
  : undefined;

/** Matches a path that needs normalising: it is empty, or has an empty, `.` or `..` component. */
const IRREGULAR = /\/\/|(^|\/)\.\.?(\/|$)|^$/;

function normalize(path: string): string {
  if (!IRREGULAR.test(path)) return path;
  const root = path.startsWith("/") ? "/" : "", terms: string[] = [];
  for (const term of path.split("/")) {
    if (term === "" || term === ".") continue;
    if (term === ".." && terms.length > 0 && terms.at(-1) !== "..") terms.pop();
    else if (term !== ".." || !root) terms.push(term);
  }
  if (root && terms.length === 0) return root;
  return root + (terms.join("/") || ".") + (path.endsWith("/") ? "/" : "");
}

function withoutLastSlashes(path: string): string {
  return path.endsWith("/") ? path.replace(/(?<=.)\/+$/s, "") : path;
}

/** Tells whether `path` starts from the root. */
export function isAbsolute(path: string): boolean {
  return windows ? windows.isAbsolute(path) : path.startsWith("/");
}

/** Joins paths, and removes `.` and `..` where it can. */
export function join(...paths: string[]): string {
  return windows ? windows.join(...paths) : normalize(paths.filter(Boolean).join("/"));
}

/** The last component of `path`, without `suffix` unless the suffix is the whole component. */
export function basename(path: string, suffix = ""): string {
  if (windows) return windows.basename(path, suffix);
  const whole = withoutLastSlashes(path), name = whole.slice(whole.lastIndexOf("/") + 1) || whole;
  return suffix && name !== suffix && name.endsWith(suffix) ? name.slice(0, -suffix.length) : name;
}

/** The folder that `path` is in. */
export function dirname(path: string): string {
  if (windows) return windows.dirname(path);
  const slash = withoutLastSlashes(path).lastIndexOf("/");
  return slash < 0 ? "." : withoutLastSlashes(path.slice(0, slash) || "/");
}

/** Resolves `paths` from left to right into an absolute path, starting at the working directory. */
export function resolve(...paths: string[]): string {
  if (windows) return windows.resolve(...paths);
  const last = paths.findLastIndex(isAbsolute);
  return withoutLastSlashes(join(...last < 0 ? [workingDirectory(), ...paths] : paths.slice(last)));
}

/** The relative path from the folder `from` to `to`. */
export function relative(from: string, to: string): string {
  if (windows) return windows.relative(from, to);
  const termsOf = (path: string): string[] => resolve(path).split("/").filter(Boolean);
  const [up, down] = [termsOf(from), termsOf(to)];
  let shared = 0;
  while (shared < up.length && up[shared] === down[shared]) shared++;
  return [...up.slice(shared).fill(".."), ...down.slice(shared)].join("/");
}

/** Writes `path` with forward slashes, as keys and generated files do on every host. */
export function toSlashes(path: string): string {
  return windows ? path.replaceAll("\\", "/") : path;
}

/** Tells whether `path` is `folder` or lies under it. Links are not followed. */
export function isInside(folder: string, path: string): boolean {
  const route = toSlashes(relative(folder, path));
  return route !== ".." && !route.startsWith("../") && !isAbsolute(route);
}
