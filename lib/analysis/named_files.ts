// Files that a preprocessor reads because a source names them. They affect the program as much as
// the source does, so each is checked against the read policy, recorded in the witness and hashed.

import { statIfExists } from "../base/files.ts";
import { dirname, isAbsolute, join, resolve, toSlashes } from "../base/path.ts";
import type { Witness } from "../base/witness.ts";
import type { Content } from "./content.ts";

/** A file that a source names. Its label is `name` resolved against the source's label. */
export interface NamedFile extends Content {
  /** The file name as written in the source. */
  readonly name: string;
  readonly path: string;
  /** Absolute only if the name is. */
  readonly label: string;
}

/** How to find and read named files. */
export interface NamedFileSearch {
  witness: Witness;
  /** Reads a file's raw bytes. */
  read(path: string): Content;
  /**
   * Finds the file names in a text. A `guess` is ignored if it is absolute or policy forbids
   * reading it.
   */
  namesIn(bytes: Uint8Array, path: string): { name: string; guess?: boolean }[];
}

const CPPO_INCLUDE = /^[ \t]*#[ \t]*include[ \t]*"([^"\0\n]+)"/gm;

/** The names in the `#include` lines of a file for cppo. */
export function cppoIncludes(bytes: Uint8Array): { name: string }[] {
  const text = new TextDecoder().decode(bytes);
  return [...text.matchAll(CPPO_INCLUDE)].map((match) => ({ name: match[1]! }));
}

/**
 * The existing files that a source names, and the files that those name in turn.
 *
 * @throws {DkError} If policy forbids reading one of them.
 */
export function namedFiles(
  source: { path: string; label: string; bytes(): Uint8Array },
  { witness, read, namesIn }: NamedFileSearch,
): NamedFile[] {
  const found = new Map<string, NamedFile>(), queue = [source];
  for (const from of queue) {
    for (const { name, guess } of namesIn(from.bytes(), from.path)) {
      const path = resolve(dirname(from.path), name);
      if (found.has(path) || (guess && (isAbsolute(name) || !witness.mayRead(path)))) continue;
      witness.source(path, from.path);
      if (!statIfExists(path)?.isFile) continue;
      const label = toSlashes(isAbsolute(name) ? path : join(dirname(from.label), name));
      found.set(path, { ...read(path), name, path, label });
      queue.push(found.get(path)!);
    }
  }
  return [...found.values()];
}
