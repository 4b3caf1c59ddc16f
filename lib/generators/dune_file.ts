// The `dune` file at the root of an export.

import { sourcesOf, type Unit } from "../analysis/analysis.ts";
import type { DuneModules } from "./dune_modules.ts";

/** What the executable is made of, beside its modules. */
export interface DuneExecutable {
  /** The name of the module that runs last. */
  main: string;
  libraries: readonly string[];
  /** Compiler flags for every module. */
  flags: readonly string[];
  /** Compiler flags for native code only. */
  nativeFlags: readonly string[];
  /** Whether to link with `-linkall`. */
  linksAll: boolean;
  /** Whether it has C stubs, which a plain bytecode executable could not find at run time. */
  hasStubs: boolean;
  /** The files that rewriters read. */
  preprocessorDeps: readonly string[];
}

const HOST_RULE = `(rule
 (with-stdout-to
  Dk_host.ml
  (echo
   "let system = \\"%{ocaml-config:system}\\"\\n"
   "let architecture = \\"%{ocaml-config:architecture}\\"\\n")))`;

/** Quotes a word, if need be, so that Dune reads it literally and expands no variable in it. */
export function duneAtom(word: string): string {
  return /^[\w.+@=/-]+$/.test(word) ? word : `"${word.replace(/["\\]|%(?=\{)/g, "\\$&")}"`;
}

function field(name: string, items: readonly string[]): string[] {
  if (items.length === 0) return [];
  const line = ` (${name} ${items.join(" ")})`;
  return [line.length <= 78 ? line : ` (${name}\n  ${items.join("\n  ")})`];
}

/** The stanzas that build some modules as `main.exe` and `main.bc`. */
export function duneFile(modules: DuneModules, executable: DuneExecutable): string {
  const { main, libraries, flags, nativeFlags, linksAll, hasStubs, preprocessorDeps } = executable;
  const names = (units: readonly Unit[]): string[] => units.map((unit) => modules.nameOf(unit));
  const byRewriters = Map.groupBy(
    modules.units,
    (unit) => [...new Set(sourcesOf(unit).flatMap(({ rewriters }) => rewriters))].sort().join(" "),
  );
  byRewriters.delete("");
  const rewritten = [...byRewriters].map(([pps, units]) =>
    `((pps ${pps}) ${names(units).join(" ")})`
  );
  const interfaces = modules.units.filter(({ implementation }) => !implementation);
  const stanza = [
    "(executable",
    ` (name ${main})`,
    ` (modes ${hasStubs ? "byte_complete" : "byte"} exe)`,
    ...field("libraries", libraries),
    ...field("modules_without_implementation", names(interfaces)),
    ...rewritten.length > 0 ? [` (preprocess\n  (per_module\n   ${rewritten.join("\n   ")}))`] : [],
    ...field("preprocessor_deps", preprocessorDeps.map(duneAtom)),
    ...field("ocamlopt_flags", nativeFlags.length > 0 ? [":standard", ...nativeFlags] : []),
    ...field("link_flags", linksAll ? ["-linkall"] : []),
    " ; The compiler's own warnings, none of them fatal. An alias may name an absent module.",
    ` (flags ${[...flags.map(duneAtom), "-no-alias-deps -w -49-58"].join(" ")}))`,
  ];
  const copies = [[`${main}.exe`, "main.exe"], [`${main}.bc${hasStubs ? ".exe" : ""}`, "main.bc"]]
    .filter(([from, to]) => from !== to).map(([from, to]) => `(rule\n (copy ${from} ${to}))`);
  const stanzas = ["(include_subdirs unqualified)", stanza.join("\n"), ...copies, HOST_RULE];
  return `${stanzas.join("\n\n")}\n`;
}
