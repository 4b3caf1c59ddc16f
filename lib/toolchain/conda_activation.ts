// What activating a conda environment would set. Its compilers fail without these variables, and
// dk does not ask anyone to activate it.

import { readTextIfExists, statIfExists } from "../base/files.ts";
import { basename, dirname } from "../base/path.ts";

const SHELL_DEFAULT = /^export (CONDA_OCAML_\w+)="\$\{\1:-(.*)\}"$/gm;

/** A `set` whose value names no other variable, which is the default of the build. */
const BATCH_DEFAULT = /\bset "(CONDA_OCAML_\w+)=([^"%]+)"/gi;

/** The conda environment of a compiler's prefix. On Windows the prefix is its folder `Library`. */
function environmentOf(prefix: string): string | undefined {
  const folder = basename(prefix) === "Library" ? dirname(prefix) : prefix;
  return statIfExists(`${folder}/conda-meta`) && folder;
}

/** The variables that a compiler at `prefix` needs, or none if it is not conda's. */
export function condaActivation(prefix: string): Record<string, string> {
  const environment = environmentOf(prefix);
  if (!environment || !statIfExists(`${prefix}/lib/ocaml`)) return {};
  const [extension, pattern] = environment === prefix
    ? ["sh", SHELL_DEFAULT]
    : ["bat", BATCH_DEFAULT];
  const script = readTextIfExists(
    `${environment}/etc/conda/activate.d/ocaml_activate.${extension}`,
  );
  return {
    CONDA_PREFIX: environment,
    OCAML_PREFIX: prefix,
    OCAMLLIB: `${prefix}/lib/ocaml`,
    ...Object.fromEntries([...script?.matchAll(pattern) ?? []].map((m) => [m[1], m[2]])),
  };
}
