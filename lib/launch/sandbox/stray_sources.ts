// dk reads sources and assets itself, outside the sandbox, and compiles them into the program. A
// link or a `#use` could thus hand a confined script any file of the user's.

import { DkError } from "../../base/errors.ts";
import { listIfExists, statIfExists } from "../../base/files.ts";
import { basename, dirname, isInside, join } from "../../base/path.ts";
import type { Witness } from "../../base/witness.ts";
import { isLibraryId } from "../../ids/library_id.ts";
import { isVisible } from "./grants.ts";

const SOURCE_OR_ASSET = /\.ml[ily]?$|\/assets__\//;

function realPath(path: string): string | undefined {
  return isVisible(path) && statIfExists(path) ? Deno.realPathSync(path) : undefined;
}

/** The folder of a script, or if it lies in a library, that library and those beside it. */
export function foldersOfScript(path: string): string[] {
  const folder = dirname(realPath(path) ?? path);
  for (let dir = folder; dir !== dirname(dir); dir = dirname(dir)) {
    if (!isLibraryId(basename(dir))) continue;
    return listIfExists(dirname(dir))
      .filter(({ name, isDirectory }) => isDirectory && isLibraryId(name))
      .map(({ name }) => join(dirname(dir), name));
  }
  return [folder];
}

/**
 * Gives a check that each source and asset which is read from now on lies in one of `roots` and
 * in none of `denied`. The check throws a {@linkcode DkError} that names the first that does not.
 */
export function strayCheck(
  witness: Witness,
  places: { roots: readonly string[]; denied: readonly string[] },
): () => void {
  const seen = new Set(Object.keys(witness.observations.files));
  const [roots, denied] = [places.roots, places.denied].map((paths) =>
    paths.map((path) => realPath(path) ?? path)
  );
  return () => {
    for (const path in witness.observations.files) {
      if (seen.has(path)) continue;
      const real = SOURCE_OR_ASSET.test(path) ? realPath(path) : undefined;
      const holds = (folder: string): boolean => isInside(folder, real!);
      if (real && (!roots!.some(holds) || denied!.some(holds))) {
        const link = real === path ? "" : `, through "${path}"`;
        throw new DkError(`The script may not read "${real}", which it is built from${link}`, {
          hint: "A sandboxed build takes its sources from the project, the script's folder and " +
            "what --allow-read lists, and none from what --deny-read lists",
        });
      }
      seen.add(path);
    }
  };
}
