// Looks things up in the generated index of Debian's OCaml libraries. The index is 60 kB, so code
// on the path of an ordinary build imports this file dynamically, and only for an unresolved name.

import { nearest } from "../../base/nearest.ts";
import { DEBS, MODULES, RELEASES } from "./generated/debian_libraries.ts";
import { KNOWN_MODULES, packageForModule } from "./package_table.ts";
import { knownRewriters } from "./rewriter_table.ts";

/**
 * Names that people commonly give to their own modules. When such a module is not found, a file is
 * more likely missing than the library that happens to have that name.
 */
const GENERIC = new Set(
  `app ast backoff ben bit build buildinfo cache calendar cli common config configfile configh
  configurator cpu crunch cry cursor data debian decimal direct dyn env error eval expect generate
  gettext graph lame lexer lin log lru mad magic main metadata model monolith ordering parser patch
  plugin pluginloader posix process profiling res resolver result rope rpc server shell shine shout
  slice spawn state syntax test time top topclosure tree trie types unix util utils version
  websocket xml`.split(/\s+/),
);

/**
 * How many of a library's modules must share a prefix, such as `CC` or `Pdf`, for it to identify
 * the library.
 */
const FAMILY_SIZE = 5;

function rowsOf(table: string): Map<string, string[]> {
  return new Map(
    table.trim().split("\n").map((line) => {
      const [name, ...words] = line.split(" ");
      return [name!, words];
    }),
  );
}

let debs: Map<string, string[]> | undefined;
let modules: Map<string, string[]> | undefined;

function plain(name: string): string {
  return name.toLowerCase().replace(/[_-]/g, "");
}

/** Tells whether a module's name is specific to its library, and unlikely to be a user's own. */
function isDistinctive(module: string, library: string): boolean {
  const name = plain(module), all = modules!.get(library)!;
  if (name.length < 3 || GENERIC.has(name)) return false;
  if (name === plain(library) || all.length === 1) return true;
  const mark = plain(/^(?:ocaml-?)?([A-Za-z]*)/.exec(library)![1]!);
  if (GENERIC.has(mark)) return false;
  if (mark.length >= 3 && name.startsWith(mark)) return true;
  const prefix = /^([A-Z]{2}|[A-Z][a-z]_|...)/.exec(module)![0];
  const family = all.filter((other) => other.startsWith(prefix)).length;
  return family >= FAMILY_SIZE && family * 2 > all.length;
}

/** The top-level findlib packages in Debian that provide a module. */
export function librariesWith(module: string): string[] {
  modules ??= rowsOf(MODULES);
  return [...modules].filter(([, all]) => all.includes(module)).map(([name]) => name);
}

/**
 * The top-level findlib package that dk installs automatically for a module. There is none for a
 * generic name, or if several libraries provide the module and none is named after it.
 */
export function libraryFor(module: string): string | undefined {
  const all = librariesWith(module);
  const library = all.length === 1 ? all[0] : all.find((name) => plain(name) === plain(module));
  return library && isDistinctive(module, library) ? library : undefined;
}

/** The indexed releases by codename, from the oldest. */
export const INDEXED_RELEASES: readonly string[] = RELEASES;

/** For each indexed release that has a findlib package, the Debian package that holds it. */
export function debsOf(findlibName: string): Map<string, string> {
  const found = new Map<string, string>();
  let last = "";
  (debs ??= rowsOf(DEBS)).get(findlibName.split(".")[0]!)?.forEach((deb, i) => {
    if (deb !== "-") found.set(RELEASES[i]!, last = deb === "=" ? last : deb);
  });
  return found;
}

/**
 * Tells whether two similar names differ as real packages do, and not as typos do: in the initial
 * (`bindlib`, `findlib`), in a number (`re2`, `re`), or in the whole word after a shared prefix
 * (`ppx_make`, `ppx_base`).
 */
function areDistinct(name: string, known: string): boolean {
  const [prefix = ""] = /^.*[_-]/.exec(name) ?? [];
  const [a, b] = [name, known].map((each) =>
    known.startsWith(prefix) ? each.slice(prefix.length) : each
  ) as [string, string];
  return a.slice(1) === b.slice(1) || a.replace(/\d+$/, "") === b || !nearest(a, [b]);
}

/**
 * The known findlib package that a name is most likely a misspelling of. Returns `undefined` if the
 * name is itself known, or is close to no known name.
 */
export function nearestPackage(findlibName: string): string | undefined {
  const [top, ...inner] = findlibName.split(".") as [string, ...string[]];
  const tabled = [...KNOWN_MODULES].map((module) => packageForModule(module)!);
  const known = new Set([
    ...[...tabled, ...knownRewriters()].map((name) => name.split(".")[0]!),
    ...(debs ??= rowsOf(DEBS)).keys(),
    ...["str", "unix", "threads"],
  ]);
  if (known.has(top)) return;
  const meant = [...known].find((name) => plain(name) === plain(top)) ??
    nearest(top, [...known].filter((name) => !areDistinct(top, name)));
  return meant && [meant, ...inner].join(".");
}
