import type { Binding, Bindings } from "../bindings.ts";

/** A module alias as its bare path, or any other binding with its members as a list. */
type SavedBinding =
  | readonly string[]
  | (Binding & { kind: "alias" })
  | { kind: "structure"; includes?: "Stdlib"; members: SavedBindings };

/** Bindings as JSON. */
export type SavedBindings = [name: string, binding: SavedBinding][];

/** Converts bindings to JSON. */
export function saveBindings(bindings: Bindings): SavedBindings {
  return [...bindings].map(([name, binding]) => [
    name,
    binding.kind === "structure"
      ? { ...binding, members: saveBindings(binding.members) }
      : binding.space === "module"
      ? binding.path
      : binding,
  ]);
}

/** The inverse of {@linkcode saveBindings}. */
export function restoreBindings(saved: SavedBindings): Bindings {
  const bindings = new Map<string, Binding>();
  for (const [name, each] of saved) {
    if (!("kind" in each)) bindings.set(name, { kind: "alias", space: "module", path: each });
    else if (each.kind === "alias") bindings.set(name, each);
    else bindings.set(name, { ...each, members: restoreBindings(each.members) });
  }
  return bindings;
}
