import type { Space } from "./syntax/outline.ts";

/** What a module name means in a source. */
export type Binding =
  /**
   * An alias for a module path, which starts with the compiled name of a unit or package module.
   */
  | { readonly kind: "alias"; readonly space: Space; readonly path: readonly string[] }
  /** A folder with the members that the source mentions, or `Stdlib` with some members replaced. */
  | { readonly kind: "structure"; readonly includes?: "Stdlib"; readonly members: Bindings };

/** Bindings by name, in the order in which they must be defined. */
export type Bindings = ReadonlyMap<string, Binding>;

/** Renders bindings as OCaml structure items. `rename` may replace the first name of each path. */
export function renderBindings(
  bindings: Bindings,
  rename: (unit: string) => string = (unit) => unit,
): string {
  return [...bindings].map(([name, binding]) => {
    if (binding.kind === "alias") {
      const path = [rename(binding.path[0]!), ...binding.path.slice(1)].join(".");
      return `module ${binding.space === "type" ? "type " : ""}${name} = ${path}\n`;
    }
    const base = binding.includes ? `include ${binding.includes}\n` : "";
    return `module ${name} = struct\n${base}${renderBindings(binding.members, rename)}end\n`;
  }).join("");
}
