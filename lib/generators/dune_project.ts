import { type Analysis, type Source, sourcesOf, type Unit } from "../analysis/analysis.ts";
import { DkError } from "../base/errors.ts";
import { isAbsolute } from "../base/path.ts";
import { sourceKindOf } from "../base/source_kinds.ts";
import { type LinkPlan, planLink } from "../build/link_plan.ts";
import { LOOSE_LIBRARY } from "../ids/library_id.ts";
import { opamPackagesOf } from "../toolchain/providers/provider_names.ts";
import { isCompilersOwn } from "../toolchain/sources.ts";
import type { Toolchain } from "../toolchain/toolchain.ts";
import { duneFile } from "./dune_file.ts";
import { duneFlags } from "./dune_flags.ts";
import { DuneModules, NAMES_UNIT, PRELUDE_UNIT } from "./dune_modules.ts";
import { cLibrariesOf, STUBS_LIBRARY, stubsLibrary } from "./dune_stubs.ts";
import hostAbi from "./host_abi.ml" with { type: "text" };

/** What an export is made with, beside the analysis. */
export interface DuneOptions {
  name: string;
  /** The script whose `__init` is called. An export of a whole project has none. */
  entry?: Unit;
  fixedLengthModules: boolean;
  /** Maps each source that stands in for a grammar to the parser that Menhir generated. */
  parsers: ReadonlyMap<Source, Source>;
  /** What `DkRuntime_Std.State.get` answers. */
  settings: Readonly<Record<string, string>>;
}

const NAMES_STANZAS = `(include_subdirs no)

(library
 (name dk_names)
 (flags -no-alias-deps -w -49))
`;

function sorted(items: Iterable<string>): string[] {
  return [...new Set(items)].sort();
}

function opamFile(
  { units }: LinkPlan,
  { toolchain, what, findlibNames }: { toolchain: Toolchain; what: string; findlibNames: string[] },
): string {
  const [major, minor] = toolchain.version.split(".").map(Number);
  // A `DkCompat_` library extends one version's standard library, and suits only that version.
  const bound = units.some(({ library }) => library.startsWith("DkCompat_"))
    ? ` & < "${major}.${minor! + 1}"`
    : "";
  const packages = findlibNames.filter((name) => !isCompilersOwn(name)).flatMap(opamPackagesOf);
  const depends = [
    `"ocaml" {>= "${major}.${minor}"${bound}}`,
    '"dune" {>= "2.9"}',
    ...cLibrariesOf(units).length > 0 ? ['"conf-pkg-config" {build}'] : [],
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
| \`dk_stubs\` | The C files, if there are any |

A file starts with a few lines that bring its neighbours into scope under their short names. The line
marked "runs first" fixes the order in which modules run. The line that starts with \`#\` makes
\`__LOC__\` and the compiler's messages cite the original script; remove it to have them cite this copy.
`;
}

/**
 * Adds to `files` the files that a source's rewriters read, and returns their paths. Rewriters look
 * for them beside the path in the source's line directive, which under Dune is relative to the
 * project's root.
 */
function addReadFiles(source: Source, files: Map<string, string | Uint8Array>): string[] {
  return (source.reads ?? []).map(({ name, label, bytes }) => {
    const isDunes = sourceKindOf(label) ||
      /(^|\/)(dune[^/]*|README\.md|[._][^/]*\/.*)$/.test(label);
    if (isDunes || isAbsolute(label)) {
      throw new DkError(`The export has no place for "${name}", which a rewriter reads`, {
        location: source.path,
        hint: "Keep the file in or below the script's folder, under a name that Dune does not use",
      });
    }
    files.set(label, bytes());
    return label;
  });
}

/**
 * The files, by relative path, of a Dune project that builds an analysis as `main.exe`.
 *
 * @throws {DkError} If Dune could not build it.
 */
export function duneProject(
  analysis: Analysis,
  { name, entry, fixedLengthModules, parsers, settings }: DuneOptions,
): Map<string, string | Uint8Array> {
  const plan = planLink(analysis, { entry, settings, prelude: `\n${hostAbi}` });
  const modules = new DuneModules(plan, { fixedLength: fixedLengthModules });
  const files = stubsLibrary(plan.units), hasStubs = files.size > 0;
  const own = new Set(plan.units.filter((u) => u.origin === "you").map((u) => u.library));
  for (const unit of modules.units) {
    const { library } = unit;
    const folder = library === LOOSE_LIBRARY
      ? "src"
      : `${own.has(library) ? "src" : "deps"}/${library}`;
    for (const source of sourcesOf(unit)) {
      const stem = `${folder}/${modules.nameOf(unit)}`;
      files.set(
        `${stem}.${source === unit.interface ? "mli" : "ml"}`,
        modules.textOf(unit, source, (parsers.get(source) ?? source).body()),
      );
      const kind = source.path && sourceKindOf(source.path);
      if (kind && kind.language !== "ocaml") {
        files.set(`${stem}.${kind.extension}`, Deno.readFileSync(source.path!));
      }
    }
  }

  const sources = modules.units.flatMap(sourcesOf);
  const preprocessorDeps = sorted(sources.flatMap((source) => addReadFiles(source, files)));
  const packages = sorted(sources.flatMap((source) => [...source.packages.keys()]));
  const findlibNames = [...packages, ...sources.flatMap((source) => source.rewriters)];
  const aliases = sorted(modules.merelyNamed).map((unit) => `module ${unit} = ${unit}\n`);
  if (aliases.length > 0) {
    files.set("dk_names/dune", NAMES_STANZAS).set(`dk_names/${NAMES_UNIT}.ml`, aliases.join(""));
  }
  // A loose main.ml may already have the name `Main`.
  const main = modules.units.some((unit) => unit.name === "Main") ? "dk_main" : "main";
  const stanzas = duneFile(modules, {
    main,
    libraries: [
      ...aliases.length > 0 ? ["dk_names"] : [],
      ...hasStubs ? [STUBS_LIBRARY] : [],
      ...packages,
    ],
    flags: duneFlags(plan.units, "common"),
    nativeFlags: duneFlags(plan.units, "native"),
    linksAll: plan.linksAll || plan.loadsCode || plan.whole.length > 0,
    hasStubs,
    preprocessorDeps,
  });
  const what = entry ? `The script ${entry.id}` : `The scripts of ${name}`;
  return files
    .set(`${main}.ml`, `module _ = ${modules.last} (* runs first *)\n${plan.finale}`)
    .set(`${PRELUDE_UNIT}.ml`, plan.prelude)
    .set("dune", stanzas)
    .set("dune-project", `(lang dune 2.9)\n(name ${name})\n(wrapped_executables false)\n`)
    .set(`${name}.opam`, opamFile(plan, { toolchain: analysis.toolchain, what, findlibNames }))
    .set("README.md", readme(what));
}
