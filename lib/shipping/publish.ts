import { writeAtomically } from "../base/files.ts";
import { log } from "../base/log.ts";
import { isInside, relative } from "../base/path.ts";

/** A file that has been built, and where the user gets it. */
export interface Output {
  from: string;
  to: string;
  /** The shared libraries that it loads, if it may load any. */
  needed?: readonly string[];
}

/** Copies a file to its place, where a reader sees the old one or the new one. Gives its size. */
export function place({ from, to }: Output): number {
  const bytes = Deno.readFileSync(from);
  // The mode that the file was made with has been through the user's umask.
  writeAtomically(to, bytes, { mode: (Deno.statSync(from).mode ?? 0o644) & 0o777 });
  return bytes.length;
}

/** Places a file and logs a line about it for a user who is in the folder `pwd`. */
export function publish(output: Output, pwd: string): void {
  const { to, needed = [] } = output, bytes = place(output);
  const size = bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
  const needs = needed.length > 0 ? `; needs ${needed.join(", ")}` : "";
  log.info(`Wrote ${isInside(pwd, to) ? relative(pwd, to) : to} (${size}${needs})`);
}
