import type { Analysis, Unit } from "../../analysis/analysis.ts";
import { ocamlString } from "../../base/ocaml_string.ts";
import type { LinkPlan } from "../../build/link_plan.ts";
import { SCOPE_UNIT } from "../../generators/compile_scope.ts";
import { mergeScope, renderScope, scopeOf, type ScopeTree } from "../../generators/scope_tree.ts";
import type { Pipes, Step } from "./packages.ts";
import session from "./session.ml" with { type: "text" };

/** What a toplevel does before its first prompt. */
export interface StartUp {
  /** What to load, and the script to open. */
  plan: LinkPlan;
  /** The folder of the compiled units. */
  dir: string;
  argv: readonly string[];
  /** Load the packages. */
  packages: readonly Step[];
  /** Apply rewriters to what is typed. */
  rewriters: readonly Step[];
  pipes?: Pipes;
  /** Where utop keeps its history. The plain toplevel has none. */
  history?: string;
}

/** Tells whether a script could name a unit by its id. */
function isNamed({ id, origin }: Unit): boolean {
  return origin !== "generated" && !id.endsWith("__");
}

/** The OCaml of the scope unit: all libraries, and the other names that the entry's code sees. */
export function scopeText({ units }: Analysis, entry: Unit | undefined): string {
  const tree: ScopeTree = entry ? scopeOf(entry) : {};
  for (const { id, name } of units.filter(isNamed)) {
    const terms = id.split(".");
    mergeScope(
      tree,
      terms.slice(0, -1).reduceRight<ScopeTree>((inner, term) => ({ [term]: inner }), {
        [terms.at(-1)!]: name,
      }),
    );
  }
  return renderScope(tree);
}

/** What is open in the entry's code, and then the entry; or else the project's only library. */
function opensOf({ units }: Analysis, entry: Unit | undefined): string[] {
  const own = [...new Set(units.filter((u) => u.origin === "you").map((u) => u.library))];
  const around = entry ? entry.id.split(".").slice(0, -1) : own.length === 1 ? own : [];
  const hasScripts = units.some((unit) => isNamed(unit) && unit.library === around[0]);
  return [
    SCOPE_UNIT,
    ...hasScripts ? around.map((_, i) => [SCOPE_UNIT, ...around.slice(0, i + 1)].join(".")) : [],
    ...units.filter(({ id }) => id === `${around[0]}.open__`).map(({ name }) => name),
    ...entry ? [entry.name] : [],
  ];
}

function list(steps: readonly Step[]): string {
  return `[\n${steps.map((step) => `  (${step.map(ocamlString).join(", ")});\n`).join("")}]`;
}

/** The text of the file with which a toplevel starts. */
export function startUpFile(analysis: Analysis, startUp: StartUp): string {
  const { plan, dir, argv, pipes, history } = startUp;
  const load = ({ name }: { name: string }): Step => ["load", `${dir}/${name}.cmo`];
  const require = pipes
    ? `require ~requests:${ocamlString(pipes.requests)} ~answers:${ocamlString(pipes.answers)}`
    : "cannot_require";
  const units = [...plan.units.filter((unit) => unit.implementation), { name: SCOPE_UNIT }];
  const phrases = [
    '#directory "+compiler-libs"',
    `#directory ${ocamlString(dir)}`,
    `#load ${ocamlString(load(plan.runtime)[1])}`,
    `let () = let open struct\n${plan.prelude}\n${session}\nend in
set_argv [| ${argv.map(ocamlString).join("; ")} |];
add_require (${require});
take_all_or_exit ${list([...startUp.packages, ["directory", dir], ...units.map(load)])};
take_all_or_exit ${list(startUp.rewriters)}`,
    ...history ? [`let () = UTop.history_file_name := Some ${ocamlString(history)}`] : [],
    '#remove_directory "+compiler-libs"',
    ...opensOf(analysis, plan.entry).map((path) => `open! ${path}`),
    // The hook runs last, so that an exception in it leaves the scope in place.
    ...plan.finale ? [plan.finale] : [],
  ];
  return phrases.map((phrase) => `${phrase};;\n`).join("");
}
