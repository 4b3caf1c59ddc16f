// The linker takes from an archive only the units that something refers to, and `-linkall` takes
// all units of every archive. To link just some archives whole, dk links a unit that refers to each
// of their units.

import { readIfExists, statIfExists } from "../base/files.ts";
import { unitsOfArchive } from "../ocaml_formats/digests.ts";
import type { Package } from "../toolchain/toolchain.ts";
import type { Backend } from "./workshop.ts";

/**
 * OCaml that, compiled with `-alias-deps`, makes the linker take all of some packages, and with
 * `stdlibDir` all of the standard library.
 */
export function referencesTo(
  packages: readonly Package[],
  { backend, stdlibDir }: { backend: Backend; stdlibDir?: string },
): string {
  const archives = packages.flatMap(({ dir, archives }) =>
    archives[backend].map((path) => ({ dir, path }))
  );
  if (stdlibDir) {
    archives.push({
      dir: stdlibDir,
      path: `${stdlibDir}/stdlib.${backend === "native" ? "cmxa" : "cma"}`,
    });
  }
  return archives.flatMap(({ dir, path }) => {
    // A unit whose interface is not installed can only be reached through the others.
    const isVisible = (unit: string): boolean =>
      [unit[0]!.toLowerCase() + unit.slice(1), unit].some((stem) =>
        statIfExists(`${dir}/${stem}.cmi`)
      );
    return unitsOfArchive(readIfExists(path) ?? new Uint8Array()).filter(isVisible);
  }).map((unit) => `module _ = ${unit}\n`).join("");
}
