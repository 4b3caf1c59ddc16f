import { getEnv } from "../base/env.ts";
import { listIfExists, statIfExists } from "../base/files.ts";
import { basename, dirname, join } from "../base/path.ts";
import { ABSENT } from "../base/stamp.ts";
import type { Witness } from "../base/witness.ts";

const USUAL_FOLDERS = /^(app|bin|examples?|exe|lib|src|tests?)$/;
const LEVELS_WITHOUT_PROJECT = 4;

/** The two folders in which Dune could be started for a file. */
export interface Roots {
  /** The nearest project. Most build on their own, so that errors around them do not matter. */
  readonly nearest: string;
  /** The root that Dune itself would choose, within the repository. */
  readonly outermost: string;
}

/** A folder and those above it, up to the root of its repository or the last that dk may read. */
function foldersAbove(dir: string, witness: Witness): string[] {
  const folders = [];
  for (let at = dir;; at = dirname(at)) {
    const isGranted = Deno.permissions.querySync({ name: "read", path: at }).state === "granted";
    if (!isGranted || !witness.mayRead(at)) break;
    folders.push(at);
    if (at === dirname(at) || statIfExists(join(at, ".git"))) break;
  }
  return folders;
}

/** Where a project that has dune files but no `dune-project` seems to start. */
function guessRoot(folders: string[], has: (dir: string, name: string) => boolean): string {
  const near = folders.slice(0, LEVELS_WITHOUT_PROJECT);
  const marked = near.find((dir) =>
    listIfExists(dir).some(({ name }) => name === ".git" || /.\.opam$/.test(name))
  );
  const highest = near.findLast((dir) => has(dir, "dune")) ?? folders[0]!;
  const isPart = USUAL_FOLDERS.test(basename(highest)) && folders.includes(dirname(highest));
  return marked ?? (isPart ? dirname(highest) : highest);
}

/** Finds the roots for the files of a folder. `dir` must be a real path, without links. */
export function findRoots(dir: string, witness: Witness): Roots {
  const has = (folder: string, name: string): boolean =>
    statIfExists(join(folder, name))?.isFile !== false &&
    witness.file(join(folder, name)).text !== ABSENT;
  const folders = foldersAbove(dir, witness);
  if (folders.length === 0) return { nearest: dir, outermost: dir };
  const workspaces = folders.filter((folder) => has(folder, "dune-workspace"));
  const projects = folders.filter((folder) => has(folder, "dune-project"));
  const nearest = folders.find((each) => workspaces.includes(each) || projects.includes(each)) ??
    guessRoot(folders, has);
  // A project file left in a home folder must not make dk walk all of that.
  const outermost = [...projects, ...workspaces].findLast((each) => each !== getEnv("HOME"));
  // A workspace file holds settings for every project under it.
  const workspace = workspaces.find((each) => each !== getEnv("HOME"));
  return { nearest: workspace ?? nearest, outermost: outermost ?? nearest };
}
