import type { Analysis, Source, Unit } from "../analysis/analysis.ts";
import { initCall, RUNTIME_UNIT } from "../analysis/header.ts";
import { ocamlString } from "../base/ocaml_string.ts";
import { LOOSE_LIBRARY } from "../ids/library_id.ts";
import { opamPackagesOf } from "../toolchain/providers/provider_names.ts";
import settingsText from "./dk_settings.ml" with { type: "text" };
import { DuneModules, NAMES_UNIT, SETTINGS_UNIT } from "./dune_modules.ts";

/** What an export is made with, beside the analysis. */
export interface DuneOptions {
  name: string;
  /** The script whose `__init` is called. An export of a whole project has none. */
  entry?: Unit;
  fixedLengthModules: boolean;
  /** What `DkRuntime_Std.State.get` answers. */
  settings: readonly [key: string, value: string][];
}

/** The findlib packages that come with the compiler. */
const COMPILERS_OWN = /^(unix|str|threads|dynlink|bigarray|compiler-libs|runtime_events)(\.|$)/;

const HOST_RULE = `(rule
 (with-stdout-to
  Dk_host.ml
  (echo
   "let system = \\"%{ocaml-config:system}\\"\\n"
   "let architecture = \\"%{ocaml-config:architecture}\\"\\n")))`;

const NAMES_STANZAS = `(include_subdirs no)

(library
 (name dk_names)
 (flags -no-alias-deps -w -49))
`;

function sorted(items: Iterable<string>): string[] {
  return [...new Set(items)].sort();
}

function sourcesOf(unit: Unit): [Source, extension: string][] {
  const both = [[unit.interface, "mli"], [unit.implementation, "ml"]] as const;
  return both.flatMap(([source, extension]) => source ? [[source, extension]] : []);
}

function field(name: string, items: readonly string[]): string[] {
  if (items.length === 0) return [];
  const line = ` (${name} ${items.join(" ")})`;
  return [line.length <= 78 ? line : ` (${name}\n  ${items.join("\n  ")})`];
}

function duneFile(
  modules: DuneModules,
  { main, libraries }: { main: string; libraries: string[] },
): string {
  const names = (units: readonly Unit[]): string[] => units.map((unit) => modules.nameOf(unit));
  const byRewriters = Map.groupBy(
    modules.units,
    (unit) => sorted(sourcesOf(unit).flatMap(([{ rewriters }]) => rewriters)).join(" "),
  );
  byRewriters.delete("");
  const rewritten = [...byRewriters].map(([pps, units]) =>
    `((pps ${pps}) ${names(units).join(" ")})`
  );
  const executable = [
    "(executable",
    ` (name ${main})`,
    " (modes byte exe)",
    ...field("libraries", libraries),
    ...field(
      "modules_without_implementation",
      names(modules.units.filter((u) => !u.implementation)),
    ),
    ...rewritten.length > 0 ? [` (preprocess\n  (per_module\n   ${rewritten.join("\n   ")}))`] : [],
    " ; The compiler's own warnings, none of them fatal. An alias may name an absent module.",
    " (flags -no-alias-deps -w -49-58))",
  ];
  const copies = main === "main"
    ? []
    : ["exe", "bc"].map((kind) => `(rule\n (copy ${main}.${kind} main.${kind}))`);
  const stanzas = ["(include_subdirs unqualified)", executable.join("\n"), ...copies, HOST_RULE];
  return `${stanzas.join("\n\n")}\n`;
}

function opamFile({ toolchain, units }: Analysis, what: string, findlibNames: string[]): string {
  const [major, minor] = toolchain.version.split(".").map(Number);
  // What dk adds to one version's standard library is written for that version.
  const bound = units.some(({ library }) => library.startsWith("DkCompat_"))
    ? ` & < "${major}.${minor! + 1}"`
    : "";
  const packages = findlibNames.filter((name) => !COMPILERS_OWN.test(name)).flatMap(opamPackagesOf);
  const depends = [
    `"ocaml" {>= "${major}.${minor}"${bound}}`,
    '"dune" {>= "2.9"}',
    ...sorted(packages).map((name) => `"${name}"`),
  ];
  return `opam-version: "2.0"
synopsis: "${what}"
maintainer: "Not set"
depends: [
  ${depends.join("\n  ")}
]
build: ["dune" "build" "--release" "-j" jobs "./main.exe"]
`;
}

function readme(what: string): string {
  return `# ${what}

    opam install --deps-only .
    dune exec ./main.exe        # or ./main.bc, for bytecode

| Folder | Holds |
| --- | --- |
| \`src\` | The scripts |
| \`deps\` | The modules that they use of other dk libraries |
| \`dk_names\` | Aliases by which a file names a module without depending on it |

A file starts with a few lines that bring its neighbours into scope under their short names. The line
marked "runs first" fixes the order in which modules run. The line that starts with \`#\` makes
\`__LOC__\` and the compiler's messages cite the original script; remove it to have them cite this copy.
`;
}

/**
 * The files, by relative path, of a Dune project that builds an analysis as `main.exe`.
 *
 * @throws {DkError} If Dune could not build it.
 */
export function duneProject(
  analysis: Analysis,
  { name, entry, fixedLengthModules, settings }: DuneOptions,
): Map<string, string | Uint8Array> {
  const modules = new DuneModules(analysis, { fixedLength: fixedLengthModules });
  const files = new Map<string, string | Uint8Array>();
  const own = new Set(analysis.units.filter((u) => u.origin === "you").map((u) => u.library));
  for (const unit of modules.units) {
    const { library } = unit;
    const folder = library === LOOSE_LIBRARY
      ? "src"
      : `${own.has(library) ? "src" : "deps"}/${library}`;
    for (const [source, extension] of sourcesOf(unit)) {
      const stem = `${folder}/${modules.nameOf(unit)}`;
      files.set(`${stem}.${extension}`, modules.textOf(unit, source));
      const grammar = source.path?.match(/\.ml[ly]$/)?.[0];
      if (grammar) files.set(stem + grammar, Deno.readFileSync(source.path!));
    }
  }

  const sources = modules.units.flatMap(sourcesOf).map(([source]) => source);
  const packages = sorted(sources.flatMap((source) => [...source.packages.keys()]));
  const rewriters = sources.flatMap((source) => source.rewriters);
  const aliases = sorted(modules.merelyNamed).map((unit) => `module ${unit} = ${unit}\n`);
  if (aliases.length > 0) {
    files.set("dk_names/dune", NAMES_STANZAS).set(`dk_names/${NAMES_UNIT}.ml`, aliases.join(""));
  }
  // A loose main.ml has taken the name.
  const main = modules.units.some((unit) => unit.name === "Main") ? "dk_main" : "main";
  const init = entry?.hooks.init ? `let () = ${initCall(entry.id)}\n` : "";
  const assignments = settings.map((pair) =>
    `let () = ${RUNTIME_UNIT}.set ${pair.map(ocamlString).join(" ")}\n`
  );
  const libraries = [...aliases.length > 0 ? ["dk_names"] : [], ...packages];
  const what = entry ? `The script ${entry.id}` : `The scripts of ${name}`;
  return files
    .set(`${main}.ml`, `module _ = ${modules.last} (* runs first *)\n${init}`)
    .set(`${SETTINGS_UNIT}.ml`, `${settingsText}\n${assignments.join("")}`)
    .set("dune", duneFile(modules, { main, libraries }))
    .set("dune-project", `(lang dune 2.9)\n(name ${name})\n(wrapped_executables false)\n`)
    .set(`${name}.opam`, opamFile(analysis, what, [...packages, ...rewriters]))
    .set("README.md", readme(what));
}
