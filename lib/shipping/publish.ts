import { DkError } from "../base/errors.ts";
import { statIfExists, writeAtomically } from "../base/files.ts";
import { log } from "../base/log.ts";
import { basename, isInside, relative } from "../base/path.ts";
import { sourceKindOf } from "../base/source_kinds.ts";

const OTHER_SOURCE = /\.[ch]$|^(dkproject\.jsonc|dk\.lock|dune|dune-project)$/;

/** What an executable or a shared library needs from the machine that runs it. */
export interface Needs {
  /** The shared libraries that it loads. */
  libraries: readonly string[];
  /** The minimum version of glibc, such as `2.34`. */
  glibc?: string;
}

/** A file that has been built, and where the user gets it. */
export interface Output {
  content: Uint8Array;
  to: string;
  executable?: boolean;
  needs?: Needs;
  /** A note for the log, shown beside its size. */
  about?: string;
}

/**
 * Throws a `DkError` if writing to the `path` given for `option` would replace a source file, a
 * folder or a special file. The `entry` is checked by its path, as a script may have no extension.
 */
export function checkOutputPath(
  path: string,
  { option, entry }: { option: string; entry?: { kind: string; path?: string } },
): void {
  const existing = statIfExists(path);
  if (!existing) return;
  const isEntry = entry?.path && statIfExists(entry.path) &&
    Deno.realPathSync(entry.path) === Deno.realPathSync(path);
  const isSource = isEntry || sourceKindOf(path) || OTHER_SOURCE.test(basename(path));
  if (existing.isFile && !isSource) return;
  const kind = existing.isFile ? "source file" : existing.isDirectory ? "folder" : "special file";
  throw new DkError(`Will not replace the ${kind} "${path}"`, {
    hint: `Give ${option} the name of a new file`,
  });
}

/** Writes an output atomically, so that a reader sees either the old file or the new one. */
export function place({ content, to, executable }: Output): void {
  writeAtomically(to, content, { mode: executable ? 0o777 : 0o666 });
}

/** A file's size and needs, for the log: `5.8 MB; needs libc.so.6; glibc 2.34 or later`. */
export function describe({ content: { length }, needs, about }: Omit<Output, "to">): string {
  const facts = [
    length < 1e6 ? `${Math.ceil(length / 1e3)} kB` : `${(length / 1e6).toFixed(1)} MB`,
  ];
  if (needs) facts.push(needs.libraries[0] ? `needs ${needs.libraries.join(", ")}` : "static");
  if (needs?.glibc) facts.push(`glibc ${needs.glibc} or later`);
  if (about) facts.push(about);
  return facts.join("; ");
}

/** Writes an output and logs a line about it, with its path relative to `pwd` if it lies there. */
export function publish(output: Output, pwd: string): void {
  const { to } = output;
  place(output);
  log.info(`Wrote ${isInside(pwd, to) ? relative(pwd, to) : to} (${describe(output)})`);
}
