// A link plan says what a program is made of and in which order that runs:
//
//     runtime, prelude, packages, units, finale
//
// Run, Exe, Embed and Test link a plan, the REPL loads one, and the Dune export writes one out.

import type { Analysis, Source, Unit } from "../analysis/analysis.ts";
import { ocamlString } from "../base/ocaml_string.ts";
import runtimeFiles from "../bundled/DkRuntime_Std/files.ts";
import type { Package } from "../toolchain/toolchain.ts";

/** What decides a plan beside the analysis. */
export interface PlanOptions {
  /** One of the analysis's entries. Without it the plan has every unit and calls no hook. */
  entry?: Unit;
  /**
   * What `DkRuntime_Std.State.get` answers. With `"from dk"`, the program takes that from its first
   * arguments, so that one program serves every checkout.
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
  /** The units that the entry reaches, in link order. Some may have only an interface. */
  readonly units: readonly Unit[];
  /** Structure items that run last. Often empty. */
  readonly finale: string;
  /** The findlib names of the packages that the finale may use. */
  readonly finalePackages: readonly string[];
  /** Whether the program can load OCaml into itself, by Dynlink or a toplevel. */
  readonly loadsCode: boolean;
}

const CODE_LOADERS = ["dynlink", "compiler-libs.toplevel"];

/** A unit's interface and then its implementation, as far as it has them. */
export function sourcesOf(unit: Unit): Source[] {
  return [unit.interface, unit.implementation].filter((source) => source !== undefined);
}

/** The units that one of several entries reaches, in the order that it would have alone. */
function unitsReachedFrom(entry: Unit, { units, runtime }: Analysis): Unit[] {
  const reached = new Set([entry]);
  for (const unit of reached) {
    for (const { uses } of sourcesOf(unit)) for (const edge of uses) reached.add(edge.unit);
  }
  const order: Unit[] = [], seen = new Set([runtime]);
  const usesOf = (unit: Unit): Unit[] =>
    sourcesOf(unit).at(-1)!.uses.map((edge) => edge.unit).reverse();
  function visit(root: Unit): void {
    if (seen.has(root)) return;
    seen.add(root);
    // A long chain of modules would overflow the call stack.
    const path = [{ unit: root, rest: usesOf(root) }];
    for (let top; (top = path.at(-1));) {
      const unit = top.rest.pop();
      if (!unit) order.push(path.pop()!.unit);
      else if (!seen.has(unit)) seen.add(unit), path.push({ unit, rest: usesOf(unit) });
    }
  }
  for (const unit of usesOf(entry).reverse()) visit(unit);
  for (const unit of units) if (unit !== entry && reached.has(unit)) visit(unit);
  visit(entry);
  return order;
}

function packagesOf(
  units: readonly Unit[],
  analysis: Analysis,
  more: readonly string[],
): readonly Package[] {
  if (units === analysis.units && more.length === 0) return analysis.packages;
  const used = new Set(units.flatMap(sourcesOf).flatMap(({ packages }) => [...packages.keys()]));
  const names = [...analysis.packages.map(({ name }) => name).filter((n) => used.has(n)), ...more];
  return names.length > 0 ? analysis.toolchain.packages.closure(names) : [];
}

function preludeOf(
  { name }: Unit,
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
  const { runtime, entries } = analysis, { entry, packages: finalePackages = [] } = options;
  const units = entry && entries.length > 1 ? unitsReachedFrom(entry, analysis) : analysis.units;
  const packages = packagesOf(units, analysis, finalePackages);
  return {
    entry,
    runtime,
    prelude: preludeOf(runtime, options),
    packages,
    units,
    finale: finaleOf(runtime, options),
    finalePackages,
    loadsCode: packages.some(({ name }) => CODE_LOADERS.includes(name)),
  };
}
