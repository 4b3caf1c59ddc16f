// Looks things up in the generated index of Debian's OCaml libraries. The index is 60 kB, so code
// on the path of an ordinary build imports this file dynamically, once a name has proved unknown.

import { nearest } from "../../base/nearest.ts";
import { DEBS, MODULES, RELEASES } from "./generated/debian_libraries.ts";
import { KNOWN_MODULES, packageForModule } from "./package_table.ts";

/**
 * Words that people give to modules of their own. A script that misses such a module has more
 * likely lost a file than wished for the library that happens to have that name.
 */
const GENERIC = new Set(
  `app ast backoff ben bit build buildinfo cache calendar cli common config configfile configh
  configurator cpu crunch cry cursor data debian decimal direct dyn env error eval expect generate
  gettext graph lame lexer lin log lru mad magic main metadata model monolith ordering parser patch
  plugin pluginloader posix process profiling res resolver result rope rpc server shell shine shout
  slice spawn state syntax test time top topclosure tree trie types unix util utils version
  websocket xml`.split(/\s+/),
);

/** The fewest modules with one prefix, such as `CC` or `Pdf`, that make it a library's mark. */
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

/** Tells whether a module's name points to its library, and to nothing that a user might write. */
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

/** The top-level findlib packages of Debian's that have a module. */
export function librariesWith(module: string): string[] {
  modules ??= rowsOf(MODULES);
  return [...modules].filter(([, all]) => all.includes(module)).map(([name]) => name);
}

/**
 * The top-level findlib package that dk installs unasked for a module. There is none for a generic
 * name, or for one that several libraries have and none is named after.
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
 * The known findlib package that a name is most likely a misspelling of. A name that dk knows, or
 * that is far from all, has none.
 */
export function nearestPackage(findlibName: string): string | undefined {
  const [top, ...inner] = findlibName.split(".") as [string, ...string[]];
  const tabled = [...KNOWN_MODULES].map((module) => packageForModule(module)!.split(".")[0]!);
  const known = new Set([...tabled, ...(debs ??= rowsOf(DEBS)).keys(), "str", "unix", "threads"]);
  if (known.has(top)) return;
  const meant = [...known].find((name) => plain(name) === plain(top)) ?? nearest(top, known);
  return meant && [meant, ...inner].join(".");
}
