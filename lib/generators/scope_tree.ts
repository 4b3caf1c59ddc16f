import { sourcesOf, type Unit } from "../analysis/analysis.ts";
import type { Bindings } from "../analysis/bindings.ts";
import { isLibraryId } from "../ids/library_id.ts";

/**
 * Module names and what they stand for: a path, or a structure of further names. A key is `Name`,
 * `type Name` for a module type, or `include`.
 */
export interface ScopeTree {
  [name: string]: string | ScopeTree;
}

function treeOf(bindings: Bindings = new Map()): ScopeTree {
  const tree: ScopeTree = {};
  for (const [name, binding] of bindings) {
    if (binding.kind === "alias") {
      tree[binding.space === "type" ? `type ${name}` : name] = binding.path.join(".");
    } else {
      const { includes, members } = binding;
      tree[name] = { ...includes && { include: includes }, ...treeOf(members) };
    }
  }
  return tree;
}

/** Adds the names of `more` to `tree`. An alias covers a whole module, so it beats a structure. */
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
  return sourcesOf(unit).map(({ bindings }) => treeOf(bindings)).reduce(mergeScope);
}

/** Renders a tree as OCaml structure items. */
export function renderScope(tree: ScopeTree, indent = ""): string {
  // Libraries come before other modules, which could shadow a package that a library refers to.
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
