import {
  type Analysis,
  type Origin,
  type Source,
  sourcesOf,
  type Unit,
} from "../../analysis/analysis.ts";
import { displayPath } from "../../build/display_name.ts";
import { sourceOfPackage } from "../../toolchain/package_source.ts";
import type { Package } from "../../toolchain/toolchain.ts";

/** An edge of the graph: a dependency on `node`. */
export interface Need {
  readonly node: GraphNode;
  /** The file and line of the first mention. The line is 0 for a dependency that dk adds. */
  readonly site?: { readonly file: string; readonly line: number };
}

/** A module, a findlib package or a C library. */
export interface GraphNode {
  readonly kind: "module" | "package" | "cLibrary";
  /** A module id, a findlib name, or pkg-config's name. */
  readonly name: string;
  readonly origin?: Origin;
  readonly files: readonly string[];
  readonly version?: string;
  /** Who built a package, such as `debian:trixie`, `opam`, or `ocaml` for the compiler's own. */
  readonly source?: string;
  readonly needs: Need[];
}

function fileOf({ path, generator, label }: Source): string {
  const file = path ?? generator?.path;
  return file ? displayPath(file) : label;
}

/** A unit's own files: the implementation first, and then what rewriters and the C compiler read. */
function filesOf(unit: Unit): string[] {
  const sources = sourcesOf(unit).reverse(), { sources: c = [], headers = [] } = unit.foreign ?? {};
  const more = [...sources.flatMap(({ reads = [] }) => reads), ...c, ...headers];
  return [...new Set([...sources.map(fileOf), ...more.map(({ path }) => displayPath(path))])];
}

/** Tells whether a unit is only part of how dk compiles, and nothing that a script can name. */
function isPlumbing({ id }: Unit): boolean {
  return /^DkRuntime_Std\.(State$|Scope_)/.test(id);
}

/** The modules and packages of a script, the entry first and the others as they are reached. */
export function graphOf(analysis: Analysis): GraphNode[] {
  const modules = new Map<Unit, GraphNode>(), packages = new Map<string, GraphNode>();
  const cLibraries = new Map<string, GraphNode>();
  function addPackage(item: Package): GraphNode {
    const { name, version } = item, source = sourceOfPackage(item, analysis.toolchain);
    const node: GraphNode = { kind: "package", name, version, source, files: [], needs: [] };
    packages.set(name, node);
    return node;
  }
  function packageNode(name: string): GraphNode {
    const known = packages.get(name);
    if (known) return known;
    const found = analysis.packages.find((linked) => linked.name === name) ??
      analysis.toolchain.packages.closure([name]).at(-1)!;
    const node = addPackage(found);
    for (const required of found.requires) node.needs.push({ node: packageNode(required) });
    return node;
  }
  function moduleNode(unit: Unit): GraphNode {
    const { id: name, origin } = unit;
    const files = origin === "generated" ? [] : filesOf(unit);
    if (!modules.has(unit)) modules.set(unit, { kind: "module", name, origin, files, needs: [] });
    return modules.get(unit)!;
  }

  analysis.entries.forEach(moduleNode);
  for (const [unit, { needs }] of modules) {
    for (const source of sourcesOf(unit).reverse()) {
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
      // A rewriter runs at compile time, so its own dependencies are not in the program.
      for (const name of source.rewriters) {
        const driver = analysis.toolchain.packages.closure([name], { driver: true });
        need(packages.get(name) ?? addPackage(driver.find((each) => each.name === name)!), 0);
      }
      for (const name of unit.foreign?.cLibraries ?? []) {
        if (!cLibraries.has(name)) {
          cLibraries.set(name, { kind: "cLibrary", name, files: [], needs: [] });
        }
        const named = source.settings?.cLibraries?.find(({ text }) => text === name);
        need(cLibraries.get(name)!, named?.line ?? 0);
      }
    }
  }
  return [...modules.values(), ...packages.values(), ...cLibraries.values()];
}
