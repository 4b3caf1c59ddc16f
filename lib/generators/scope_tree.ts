import type { Unit } from "../analysis/analysis.ts";
import { isLibraryId } from "../ids/library_id.ts";

/**
 * Module names and what they stand for: a path, or a structure of further names. A key is `Name`,
 * `type Name` for a module type, or `include`.
 */
export interface ScopeTree {
  [name: string]: string | ScopeTree;
}

const BINDING = /^module ((?:type )?[\w']+) :?= (\S+)$/;

function parseScope(text: string): ScopeTree {
  const open: ScopeTree[] = [{}];
  for (const line of text.split("\n")) {
    const [, name, path] = BINDING.exec(line) ?? [], top = open.at(-1)!;
    if (path === "struct") open.push(top[name!] = {});
    else if (path) top[name!] = path;
    else if (line === "include Stdlib") top.include = "Stdlib";
    else if (line === "end" && open.length > 1) open.pop();
  }
  return open[0]!;
}

/** Adds the names of `more` to `tree`. A path stands for a whole, so it wins over a structure. */
export function mergeScope(tree: ScopeTree, more: ScopeTree): ScopeTree {
  for (const [name, meaning] of Object.entries(more)) {
    const known = tree[name];
    if (typeof meaning === "string") tree[name] = meaning;
    else if (typeof known !== "string") tree[name] = mergeScope(known ?? {}, meaning);
  }
  return tree;
}

/** The modules that the analysis has bound for the sources of a unit. */
export function scopeOf(unit: Unit): ScopeTree {
  const sources = [unit.interface ?? [], unit.implementation ?? []].flat();
  // An interface and an open__.ml keep part of their headers in units of their own.
  const kept = sources.flatMap(({ uses }) => uses)
    .filter((edge) => edge.unit.id.startsWith("DkRuntime_Std.Scope_"))
    .map((edge) => new TextDecoder().decode(edge.unit.implementation!.body()));
  return [...sources.map(({ header }) => header), ...kept].map(parseScope).reduce(mergeScope);
}

/** Structure items that define a tree. */
export function renderScope(tree: ScopeTree, indent = ""): string {
  // A library may refer to a package whose name another module here has too.
  const key = (name: string): string => name === "include" ? "" : `${+!isLibraryId(name)}${name}`;
  return Object.entries(tree).sort(([a], [b]) => key(a) < key(b) ? -1 : 1).map(
    ([name, meaning]) => {
      if (name === "include") {
        return String(meaning).split(" ").map((path) => `${indent}include ${path}\n`).join("");
      }
      const module = typeof meaning === "string"
        ? meaning
        : `struct\n${renderScope(meaning, `${indent}  `)}${indent}end`;
      return `${indent}module ${name} = ${module}\n`;
    },
  ).join("");
}
