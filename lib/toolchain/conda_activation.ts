// The variables that activating a conda environment would set. Conda's compilers fail without them,
// and dk does not require the user to activate the environment.

import { readTextIfExists, statIfExists } from "../base/files.ts";
import { basename, dirname } from "../base/path.ts";

const SHELL_DEFAULT = /^export (CONDA_OCAML_\w+)="\$\{\1:-(.*)\}"$/gm;

/** A batch `set` whose value refers to no other variable, and so is the package's default. */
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
