// odoc hides a unit with `__` in its name, and shows it wherever a visible module has an alias for it.
// So each library gets a visible module of aliases, which has its folders as submodules.

import { type Analysis, sourcesOf, type Unit } from "../../analysis/analysis.ts";
import { basename, dirname, isInside, relative, toSlashes } from "../../base/path.ts";
import { LOOSE_LIBRARY } from "../../ids/library_id.ts";

/** The section for the libraries that are not the project's own. */
export const DEPENDENCIES = "dependencies";

/** A module at the top of the documentation. */
export interface Root {
  readonly name: string;
  /** The folder of the documentation that it goes into. odoc calls that a package. */
  readonly section: string;
  /** The units in it, each with its module path below the root. The root's own path is empty. */
  readonly members: Map<Unit, readonly string[]>;
  /** Whether another module has the same name, so that the name cannot refer to this root. */
  readonly isNamesake: boolean;
}

/** The units of an analysis, arranged under the names that the user has for them. */
export function rootsOf(analysis: Analysis, project: { dir: string; name: string }): Root[] {
  function sectionOf(unit: Unit, depth: number): string {
    if (unit.library !== LOOSE_LIBRARY) return unit.origin === "you" ? project.name : DEPENDENCIES;
    const { path, generator } = sourcesOf(unit)[0]!;
    let dir = (path ?? generator?.path)!;
    for (let i = 0; i < depth; i++) dir = dirname(dir);
    const route = isInside(project.dir, dir)
      ? toSlashes(relative(project.dir, dir))
      : basename(dir);
    return route.replace(/[^\w-]+/g, "-").replace(/^-+/, "") || project.name;
  }
  const roots = new Map<string, Root>(), taken = new Set<string>();
  const units = analysis.units.filter(({ origin, id, library }) =>
    origin !== "generated" && !id.endsWith("__") && library !== "DkRuntime_Std"
  );
  for (const { name } of units) taken.add(name);
  for (const unit of units.toSorted((a, b) => a.id < b.id ? -1 : 1)) {
    const terms = unit.id.split(".").slice(unit.library === LOOSE_LIBRARY ? 1 : 0);
    const name = terms[0]!, section = sectionOf(unit, terms.length), key = `${section} ${name}`;
    const isNamesake = unit.name !== name && taken.has(name);
    if (!roots.has(key)) roots.set(key, { name, section, members: new Map(), isNamesake });
    roots.get(key)!.members.set(unit, terms.slice(1));
    taken.add(name);
  }
  return [...roots.values()];
}

/** The source of a root that is not itself a unit: nested modules of aliases to `members`. */
export function rootText(members: readonly (readonly [Unit, readonly string[]])[]): string {
  return [...Map.groupBy(members, ([, path]) => path[0])].map(([name, inside]) => {
    const [unit, path] = inside[0]!;
    if (name === undefined) return `include ${unit.name}\n`;
    if (path.length === 1) return `module ${name} = ${unit.name}\n`;
    const rest = inside.map(([member, [, ...below]]) => [member, below] as const);
    return `module ${name} = struct\n${rootText(rest)}end\n`;
  }).join("");
}
