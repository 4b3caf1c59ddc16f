// Dune never runs in the user's tree. It runs in a mirror in the data home: real folders, in which
// each file is a link to the user's. So nothing that Dune promotes or generates reaches the user's
// tree, and dk can give Dune an edited text for a few files.
//
// A manifest lists what the mirror holds. It is removed before the first change and written after
// the last, so a mirror without one is rebuilt.

import { fromBinaryString } from "../base/bytes.ts";
import { readCacheFile, writeCacheFile } from "../base/cache_file.ts";
import { listIfExists, makeParent, removeIfExists, writeAtomically } from "../base/files.ts";
import { isInside } from "../base/path.ts";
import { type Stamp, stampOf } from "../base/stamp.ts";
import { canLink, linkOrCopy } from "./link_or_copy.ts";
import type { SourceTree } from "./source_tree.ts";

const TAG = "dk-dune-mirror-1";

/**
 * What is at one path of the mirror. For a link or a copy, `content` is the source file's stamp.
 */
type Entry = readonly [kind: "folder" | "ignored" | "link" | "copy" | "text", content: string];

/** How the mirror differs from the user's tree. */
export interface Differences {
  /** Files to replace or add, with their bytes as Latin-1. */
  readonly texts: ReadonlyMap<string, string>;
  /** Files and folders to leave out. */
  readonly hidden: readonly string[];
}

/**
 * Dune assumes that a file is unchanged if its size and modification time are, and those are the
 * first two fields of a stamp.
 */
function looksUnchangedToDune(before: string, after: string): boolean {
  return before.split(":", 2).join() === after.split(":", 2).join();
}

function create(tree: SourceTree, dir: string, [path, [kind, content]]: [string, Entry]): void {
  const [from, to] = [tree.absolute(path), `${dir}/${path}`];
  if (kind === "folder") Deno.mkdirSync(to, { recursive: true });
  else if (kind === "text") writeAtomically(to, fromBinaryString(content));
  else linkOrCopy(from, to);
}

/**
 * Forces the next update to rebuild a mirror. Call this before anything else writes to the mirror.
 */
export function forgetMirror(dir: string): void {
  removeIfExists(`${dir}.manifest`);
}

/**
 * Makes `dir` mirror a tree, and leaves `dir/_build` alone.
 *
 * @returns The stamp of each file of the tree, taken before Dune can have read it.
 */
export function updateMirror(
  tree: SourceTree,
  { dir, texts, hidden }: Differences & { dir: string },
): Map<string, Stamp> {
  const { folders, files, ignored } = tree.contents;
  const stamps = new Map(files.map((path) => [path, stampOf(tree.absolute(path))]));
  const wanted = new Map<string, Entry>();
  for (const { path } of folders.slice(1)) wanted.set(path, ["folder", ""]);
  const kind = canLink() ? "link" : "copy";
  for (const path of kind === "link" ? ignored : []) wanted.set(path, ["ignored", ""]);
  for (const [path, { text }] of stamps) wanted.set(path, [kind, text]);
  for (const [path, text] of texts) {
    // An ignored folder is a link, so a file written below it would land in the user's tree.
    if (!ignored.some((folder) => isInside(folder, path))) wanted.set(path, ["text", text]);
  }
  for (const gone of hidden) {
    for (const path of wanted.keys()) if (`${path}/`.startsWith(`${gone}/`)) wanted.delete(path);
  }

  const manifest = `${dir}.manifest`, known = readCacheFile<[string, Entry][]>(manifest, TAG);
  const present = new Map(known);
  const differs = (path: string): boolean => `${present.get(path)}` !== `${wanted.get(path)}`;
  const changed = [...new Set([...present.keys(), ...wanted.keys()])].filter(differs);
  if (known && changed.length === 0) return stamps;

  forgetMirror(dir);
  makeParent(`${dir}/dune-project`);
  const forgetDigests = (): void => removeIfExists(`${dir}/_build/.digest-db`);
  if (!known) {
    for (const { name } of listIfExists(dir)) {
      if (name !== "_build") removeIfExists(`${dir}/${name}`);
    }
    forgetDigests();
  }
  const remade = new Set<string>();
  for (const path of changed) {
    const [before, after] = [present.get(path), wanted.get(path)];
    const isEdit = before?.[0] === kind && after?.[0] === kind;
    if (isEdit && looksUnchangedToDune(before[1], after[1])) forgetDigests();
    if (isEdit && kind === "link") continue;
    if (before) removeIfExists(`${dir}/${path}`);
    remade.add(path);
  }
  for (const entry of wanted) if (remade.has(entry[0])) create(tree, dir, entry);
  writeCacheFile(manifest, TAG, [...wanted]);
  return stamps;
}
