// An export's C stubs form a Dune library of their own. Dune needs C files to be in one folder with
// distinct names, so each gets a one-line wrapper that `#include`s it from a copy of the user's
// tree.

import type { Unit } from "../analysis/analysis.ts";
import { dirname, isInside, relative, toSlashes } from "../base/path.ts";
import { duneAtom } from "./dune_file.ts";

/** The name of the library, and of its folder. */
export const STUBS_LIBRARY = "dk_stubs";

/** Parts of libc, which pkg-config does not describe. */
const IN_C_LIBRARY = /^(m|dl|pthread|rt|util)$/;

function pkgConfigRule(file: string, args: readonly string[]): string {
  const run = `(run pkg-config ${args.map(duneAtom).join(" ")})`;
  return `\n(rule\n (with-stdout-to\n  ${file}\n  (progn (echo "(") ${run} (echo ")"))))\n`;
}

/** The pkg-config names that some units ask for. */
export function cLibrariesOf(units: readonly Unit[]): string[] {
  return [...new Set(units.flatMap(({ foreign }) => foreign?.cLibraries ?? []))];
}

/** The files of the library, by relative path. There are none if the units need no C. */
export function stubsLibrary(units: readonly Unit[]): Map<string, string | Uint8Array> {
  const files = new Map<string, string | Uint8Array>(), cLibraries = cLibrariesOf(units);
  const sources = units.flatMap(({ foreign }) => foreign?.sources ?? []);
  const all = [...sources, ...units.flatMap(({ foreign }) => foreign?.headers ?? [])];
  if (sources.length + cLibraries.length === 0) return files;

  let root = dirname(all[0]?.path ?? ".");
  while (!all.every(({ path }) => isInside(root, path)) && dirname(root) !== root) {
    root = dirname(root);
  }
  const copyOf = (path: string): string => `c/${toSlashes(relative(root, path))}`;
  for (const file of all) files.set(`${STUBS_LIBRARY}/${copyOf(file.path)}`, file.bytes());
  const names = [...new Set(sources.map(({ path }) => path))].map((path, i) => {
    files.set(`${STUBS_LIBRARY}/dk_stubs_${i}.c`, `#include "${copyOf(path)}"\n`);
    return `dk_stubs_${i}`;
  });

  const described = cLibraries.filter((name) => !IN_C_LIBRARY.test(name)),
    asks = described.length > 0;
  const linked = [
    ...asks ? ["(:include c_libraries.sexp)"] : [],
    ...cLibraries.filter((name) => IN_C_LIBRARY.test(name)).map((name) => `-l${name}`),
  ];
  const stubs = [
    "  (language c)",
    `  (names ${names.join(" ")})`,
    "  (extra_deps (source_tree c))",
    ...asks ? ["  (flags :standard (:include c_flags.sexp))"] : [],
  ];
  const library = [
    "(library",
    ` (name ${STUBS_LIBRARY})`,
    " (modules)",
    ...names.length > 0 ? [` (foreign_stubs\n${stubs.join("\n")})`] : [],
    ...linked.length > 0 ? [` (c_library_flags ${linked.join(" ")})`] : [],
  ];
  const rules = asks
    ? pkgConfigRule("c_flags.sexp", ["--cflags", ...described]) +
      pkgConfigRule("c_libraries.sexp", ["--libs", ...described])
    : "";
  const stanzas = `(include_subdirs no)\n\n(data_only_dirs c)\n\n${library.join("\n")})\n${rules}`;
  return files.set(`${STUBS_LIBRARY}/dune`, stanzas);
}
