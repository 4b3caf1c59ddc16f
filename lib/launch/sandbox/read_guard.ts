// dk reads sources and assets itself, outside the sandbox, and compiles them into the program. A
// link or a directive could thus hand a confined script any file of the user's.

import { DkError } from "../../base/errors.ts";
import { listIfExists, statIfExists } from "../../base/files.ts";
import { basename, dirname, isInside, join } from "../../base/path.ts";
import { sourceKindOf } from "../../base/source_kinds.ts";
import type { ReadGuard, Witness } from "../../base/witness.ts";
import { isLibraryId } from "../../ids/library_id.ts";
import { isVisible } from "./grants.ts";

function realPath(path: string): string | undefined {
  return isVisible(path) && statIfExists(path) ? Deno.realPathSync(path) : undefined;
}

/**
 * Tells whether `path` exists and has no link in it. A link could expose any folder to the script.
 */
function isOwnFolder(path: string): boolean {
  return realPath(path) === path;
}

/**
 * The root of the Dune project that builds `folder`, or else the `lib` and `src` beside a `bin` or
 * test folder.
 */
function foldersAround(folder: string, witness: Witness): string[] {
  const has = (dir: string, name: string): boolean =>
    isVisible(join(dir, name)) && statIfExists(join(dir, name)) !== undefined;
  // A script in ~/bin is no reason to open ~/src, nor is a stray dune-project in the home folder.
  const home = witness.env("HOME") ?? "/", realHome = realPath(home) ?? home;
  const mayBeProject = (dir: string): boolean => !isInside(dir, realHome);
  if (has(folder, "dune")) {
    for (let dir = folder; mayBeProject(dir); dir = dirname(dir)) {
      if (has(dir, "dune-project")) return [dir];
      if (has(dir, ".git")) break;
    }
  }
  const hasLayout = /^(bin|tests?)$/.test(basename(folder)) && mayBeProject(dirname(folder));
  return hasLayout
    ? ["lib", "src"].map((name) => join(dirname(folder), name)).filter(isOwnFolder)
    : [];
}

/**
 * The folders that a script may take sources from: its own and its project's, or, if it is in a
 * library, all libraries in the same parent folder.
 */
export function foldersOfScript(path: string, witness: Witness): string[] {
  const folder = dirname(realPath(path) ?? path);
  for (let dir = folder; dir !== dirname(dir); dir = dirname(dir)) {
    if (!isLibraryId(basename(dir))) continue;
    return listIfExists(dirname(dir))
      .filter(({ name, isDirectory }) => isDirectory && isLibraryId(name))
      .map(({ name }) => join(dirname(dir), name));
  }
  return [folder, ...foldersAround(folder, witness)];
}

/** A guard that allows the files which, after links, lie in one of `roots` and none of `denied`. */
export function readGuard(
  places: { roots: readonly string[]; denied: readonly string[] },
): ReadGuard {
  const resolved = (paths: readonly string[]) => paths.map((path) => realPath(path) ?? path);
  const [roots, denied] = [resolved(places.roots), resolved(places.denied)];
  /**
   * The real path of a file if it is forbidden. A missing file reveals nothing, so it is allowed.
   */
  function forbidden(path: string): string | undefined {
    const real = isVisible(path) ? realPath(path) : path;
    if (!real) return;
    const holds = (folder: string): boolean => isInside(folder, real);
    if (!isVisible(real) || !roots.some(holds) || denied.some(holds)) return real;
  }
  return {
    allows: (path) => forbidden(path) === undefined,
    check(path, location): void {
      const real = forbidden(path);
      if (!real) return;
      const link = real === path ? "" : `, through "${path}"`;
      throw new DkError(`The script may not read "${real}", which it is built from${link}`, {
        location,
        hint: "A sandboxed build takes its sources from the project, the script's folder and " +
          "what --allow-read lists, and none from what --deny-read or a policy denies",
      });
    },
  };
}

/**
 * Returns a function that checks against the guard every source and asset that the witness records
 * from now on, even those recorded without `Witness.source`.
 */
export function recheckSources(witness: Witness): () => void {
  const seen = new Set(Object.keys(witness.observations.files));
  return () => {
    for (const path in witness.observations.files) {
      if (seen.has(path)) continue;
      if (sourceKindOf(path) || path.includes("/assets__/")) witness.guard?.check(path);
      seen.add(path);
    }
  };
}
