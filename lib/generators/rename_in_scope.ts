import type { Scope } from "../analysis/analysis.ts";
import type { Binding, Bindings } from "../analysis/bindings.ts";

type Rename = (unit: string) => string;

function renameInBindings(bindings: Bindings, rename: Rename): Bindings {
  const renamed = (binding: Binding): Binding =>
    binding.kind === "alias"
      ? { ...binding, path: binding.path.with(0, rename(binding.path[0]!)) }
      : { ...binding, members: renameInBindings(binding.members, rename) };
  return new Map([...bindings].map(([name, binding]) => [name, renamed(binding)]));
}

/** A scope in which the first name of every path has gone through `rename`. */
export function renameInScope(scope: Scope, rename: Rename): Scope {
  return {
    ...scope,
    unit: scope.unit && rename(scope.unit),
    local: renameInBindings(scope.local, rename),
    opens: scope.opens.map((path) => path.replace(/^[^.]+/, (first) => rename(first))),
  };
}
