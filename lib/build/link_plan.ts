// A link plan says what a program is made of and in which order that runs:
//
//     runtime, prelude, packages, units, finale
//
// Run, Exe, Embed and Test link a plan, the REPL loads one, and the Dune export writes one out.

import { type Analysis, type Foreign, sourcesOf, type Unit } from "../analysis/analysis.ts";
import { partOf } from "../analysis/part_of.ts";
import { ocamlString } from "../base/ocaml_string.ts";
import runtimeFiles from "../bundled/DkRuntime_Std/files.ts";
import type { Package } from "../toolchain/toolchain.ts";

/** What decides a plan beside the analysis. */
export interface PlanOptions {
  /** One of the analysis's entries. Without it the plan has every unit and calls no hook. */
  entry?: Unit;
  /**
   * The values that `DkRuntime_Std.State.get` returns. With `"from dk"`, the program reads them
   * from its first arguments, so that one program serves every checkout.
   */
  settings: Readonly<Record<string, string>> | "from dk";
  /** Whether an uncaught exception prints a backtrace. True unless given. */
  backtraces?: boolean;
  /** The entry's function that the finale calls, if it has it. `"__init"` unless given. */
  hook?: "__init" | "__repl" | "none";
  /** Installed packages to link beside those that the units use. The finale may use them. */
  packages?: readonly string[];
  /** OCaml to add to the prelude. It sees the standard library only. */
  prelude?: string;
  /** OCaml to add to the finale. */
  finale?: string;
}

/** All that one program is made of. */
export interface LinkPlan {
  readonly entry?: Unit;
  /** Holds the settings and the hooks. It comes first. */
  readonly runtime: Unit;
  /** Structure items that store the settings, raise the stack's limit and turn on backtraces. */
  readonly prelude: string;
  /** In link order. */
  readonly packages: readonly Package[];
  /** Those of `packages` whose every unit is linked and runs, whether or not it is used. */
  readonly whole: readonly Package[];
  /** Whether the flag `-linkall` asks for every unit of every archive. */
  readonly linksAll: boolean;
  /** The units that the entry reaches, in link order. Some may have only an interface. */
  readonly units: readonly Unit[];
  /** The C code of the units that have some. */
  readonly foreign: readonly Foreign[];
  /** Structure items that run last. Often empty. */
  readonly finale: string;
  /** The findlib names of the packages that the finale may use. */
  readonly finalePackages: readonly string[];
  /**
   * Whether the program can load OCaml into itself, by Dynlink or a toplevel. It then has all of the
   * standard library, since the loaded code may use any part.
   */
  readonly loadsCode: boolean;
}

const CODE_LOADERS = ["dynlink", "compiler-libs.toplevel"];
/** The compiler's own packages, whose unused units would only make a program larger. */
const RUNS_NOTHING = /^(unix|str|bigarray|stdlib|compiler-libs)(\.|$)/;

/** The packages to link whole. One with no archive of its own stands for those that it requires. */
function wholeOf(
  units: readonly Unit[],
  packages: readonly Package[],
  loadsCode: boolean,
): Package[] {
  const sources = units.flatMap(sourcesOf);
  const names = new Set(sources.flatMap(({ wholePackages }) => wholePackages ?? []));
  for (const { name, archives, requires } of packages.toReversed()) {
    if (names.has(name) && archives.bytecode.length === 0) {
      for (const each of requires) names.add(each);
    }
  }
  return packages.filter(({ name }) =>
    loadsCode ? !name.startsWith("compiler-libs") : names.has(name) && !RUNS_NOTHING.test(name)
  );
}

/** The prelude of a program whose runtime unit has this name. */
export function preludeOf(
  { name }: Pick<Unit, "name">,
  { settings, backtraces = true, prelude = "" }: PlanOptions,
): string {
  const stored = settings === "from dk" ? [runtimeFiles["Launch.ml"]] : Object.entries(settings)
    .map((pair) => `let () = ${name}.set ${pair.map(ocamlString).join(" ")}\n`);
  const tracing = backtraces ? "let () = record_backtraces ()\n" : "";
  return [runtimeFiles["Start.ml"], tracing, ...stored, prelude].join("");
}

function finaleOf({ name }: Unit, { entry, hook = "__init", finale = "" }: PlanOptions): string {
  const isCalled = hook !== "none" && entry?.hooks[hook === "__init" ? "init" : "repl"];
  return (isCalled ? `let () = ${name}.call ${ocamlString(entry!.id)} "${hook}"\n` : "") + finale;
}

/** Plans the program of one entry of an analysis. Nothing is compiled. */
export function planLink(analysis: Analysis, options: PlanOptions): LinkPlan {
  const part = options.entry ? partOf(analysis, options.entry) : analysis;
  const { runtime, units, toolchain } = part, { packages: finalePackages = [] } = options;
  const packages = finalePackages.length > 0
    ? toolchain.packages.closure([...part.packages.map(({ name }) => name), ...finalePackages])
    : part.packages;
  const loadsCode = packages.some(({ name }) => CODE_LOADERS.includes(name));
  return {
    entry: options.entry && part.entries[0],
    runtime,
    prelude: preludeOf(runtime, options),
    packages,
    whole: wholeOf(units, packages, loadsCode),
    linksAll: units.flatMap(sourcesOf).some(({ flags }) => flags?.includes("-linkall")),
    units,
    foreign: units.flatMap(({ foreign }) => foreign ?? []),
    finale: finaleOf(runtime, options),
    finalePackages,
    loadsCode,
  };
}
