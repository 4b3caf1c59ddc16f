import type { Analysis, Origin, Source, Unit } from "../../analysis/analysis.ts";
import { displayPath } from "../../build/display_name.ts";

/** That a module or package needs another. */
export interface Need {
  readonly node: GraphNode;
  /** The file and line of the first mention. The line is 0 where dk adds the need. */
  readonly site?: { readonly file: string; readonly line: number };
}

/** A module or a findlib package. */
export interface GraphNode {
  readonly kind: "module" | "package";
  /** A module id, or a findlib name. */
  readonly name: string;
  readonly origin?: Origin;
  readonly files: readonly string[];
  readonly version?: string;
  readonly needs: Need[];
}

function sourcesOf(unit: Unit): Source[] {
  return [unit.implementation ?? [], unit.interface ?? []].flat();
}

function fileOf({ path, label }: Source): string {
  return path ? displayPath(path) : label;
}

/** Tells whether a unit is only part of how dk compiles, and nothing that a script can name. */
function isPlumbing({ id }: Unit): boolean {
  return /^DkRuntime_Std\.(State$|Scope_)/.test(id);
}

/** The modules and packages of a script, the entry first and the others as they are reached. */
export function graphOf(analysis: Analysis): GraphNode[] {
  const modules = new Map<Unit, GraphNode>(), packages = new Map<string, GraphNode>();
  function packageNode(name: string): GraphNode {
    const known = packages.get(name);
    if (known) return known;
    const { version, requires } = analysis.packages.find((linked) => linked.name === name) ??
      analysis.toolchain.packages.closure([name]).at(-1)!;
    const node: GraphNode = { kind: "package", name, version, files: [], needs: [] };
    packages.set(name, node);
    for (const required of requires) node.needs.push({ node: packageNode(required) });
    return node;
  }
  function moduleNode(unit: Unit): GraphNode {
    const { id: name, origin } = unit;
    const files = origin === "generated" ? [] : [...new Set(sourcesOf(unit).map(fileOf))];
    if (!modules.has(unit)) modules.set(unit, { kind: "module", name, origin, files, needs: [] });
    return modules.get(unit)!;
  }

  analysis.entries.forEach(moduleNode);
  for (const [unit, { needs }] of modules) {
    for (const source of sourcesOf(unit)) {
      const need = (node: GraphNode, line: number): void => {
        if (needs.some((known) => known.node === node)) return;
        needs.push(
          unit.origin === "generated" ? { node } : {
            node,
            site: { file: fileOf(source), line },
          },
        );
      };
      const edges = [...source.uses];
      for (const { unit: used, line } of edges) {
        if (isPlumbing(used)) edges.push(...used.implementation!.uses);
        else need(moduleNode(used), line);
      }
      for (const [name, line] of source.packages) need(packageNode(name), line);
      // A rewriter runs while compiling, so nothing that it needs for itself is in the program.
      for (const name of source.rewriters) {
        const { version } = analysis.toolchain.packages.closure([name]).at(-1)!;
        if (!packages.has(name)) {
          packages.set(name, { kind: "package", name, version, files: [], needs: [] });
        }
        need(packages.get(name)!, 0);
      }
    }
  }
  return [...modules.values(), ...packages.values()];
}
