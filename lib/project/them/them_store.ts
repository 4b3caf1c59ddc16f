// A fetched library is stored in the data home under its id and its pin, which is its archive's
// SHA-256 or its commit. It is published by a rename, and checked against its recorded hash before
// use.

import { readCacheFile, writeCacheFile } from "../../base/cache_file.ts";
import { areaOf } from "../../base/data_home.ts";
import { DkError } from "../../base/errors.ts";
import { listIfExists, readTextIfExists, removeIfExists } from "../../base/files.ts";
import { sha256 } from "../../base/hash.ts";
import { join } from "../../base/path.ts";
import { isLibraryId } from "../../ids/library_id.ts";
import { sourceKindOf } from "../../base/source_kinds.ts";
import { treeHash } from "./tree_hash.ts";

const RECORD_TAG = "dk-library-1";
const MAX_DEPTH = 5;

interface LibraryRecord {
  /** The path segments from the root of the archive to the library's folder. */
  route: string[];
  hash: string;
}

/** A library in the data home. */
export interface StoredLibrary {
  /** The SHA-256 of its archive, or its commit. */
  readonly pin: string;
  /** The library's folder, and each folder above it as far as the root of its archive. */
  readonly folders: readonly [string, ...string[]];
}

function placeOf(dataHome: string, id: string, pin: string): string {
  return join(areaOf(dataHome, "libraries"), `${id}-${pin}`);
}

function foldersOf(place: string, route: string[]): [string, ...string[]] {
  const folders: [string, ...string[]] = [join(place, "files")];
  for (const name of route) folders.unshift(join(folders[0], name));
  return folders;
}

/** Hashes the library's folder, and the project files that could declare its dependencies. */
function digestOf(folders: readonly [string, ...string[]]): string {
  const projectFiles = folders.map((folder) => readTextIfExists(join(folder, "dkproject.jsonc")));
  return sha256(JSON.stringify([treeHash(folders[0]), projectFiles]));
}

/** The shallowest folder named after the library, or else the archive's own top folder. */
function findLibrary(root: string, id: string, from: string): string[] {
  const below = (route: string[]): string[][] =>
    listIfExists(join(root, ...route))
      .filter(({ name, isDirectory }) => isDirectory && !/^(\.|__MACOSX$)/.test(name))
      .map(({ name }) => [...route, name]);
  for (let level = below([]), depth = 0; depth < MAX_DEPTH; level = level.flatMap(below), depth++) {
    const [first, second] = level.filter((route) => route.at(-1) === id);
    if (first && !second) return first;
    if (first && second) {
      throw new DkError(`${from} holds ${id} twice: ${first.join("/")} and ${second.join("/")}`);
    }
  }
  const tops = below([]);
  const flat = [[], ...tops.length === 1 ? tops : []].find((route) =>
    !isLibraryId(route[0] ?? "") &&
    listIfExists(join(root, ...route)).some(({ name }) => sourceKindOf(name))
  );
  if (flat) return flat;
  throw new DkError(`${from} does not hold the library ${id}`, {
    hint: `It needs a folder named ${id}, or the library's files at its top`,
  });
}

/** The library with this pin, if the data home has it undamaged. */
export function findStored(
  dataHome: string,
  { id, pin }: { id: string; pin: string },
): StoredLibrary | undefined {
  const place = placeOf(dataHome, id, pin);
  const record = readCacheFile<LibraryRecord>(join(place, "record"), RECORD_TAG);
  if (!record) return;
  const folders = foldersOf(place, record.route);
  return digestOf(folders) === record.hash ? { pin, folders } : undefined;
}

/**
 * Moves `draft`, whose folder `files` holds an unpacked archive, into the data home. The caller
 * holds the library's lock.
 *
 * @throws {DkError} If the archive, which errors call `from`, does not hold the library.
 */
export function store(
  dataHome: string,
  library: { id: string; pin: string; draft: string; from: string },
): StoredLibrary {
  const { id, pin, draft, from } = library;
  const present = findStored(dataHome, library);
  if (present) return present;
  const route = findLibrary(join(draft, "files"), id, from);
  const hash = digestOf(foldersOf(draft, route));
  writeCacheFile(join(draft, "record"), RECORD_TAG, { route, hash });
  const place = placeOf(dataHome, id, pin);
  removeIfExists(place);
  Deno.mkdirSync(areaOf(dataHome, "libraries"), { recursive: true });
  Deno.renameSync(draft, place);
  return { pin, folders: foldersOf(place, route) };
}
