import type { GraphNode } from "./model.ts";

/** A node as one line of text. */
export function describe({ kind, name, origin, version = "" }: GraphNode): string {
  if (kind === "package") return `${name} (package${/^\d/.test(version) ? ` ${version}` : ""})`;
  return origin === "you" ? name : `${name} (${origin})`;
}

function tree([entry]: readonly GraphNode[]): string {
  const lines = [], shown = new Set<GraphNode>(), opened = new Set<GraphNode>();
  const pending = [{ node: entry!, branch: "", indent: "" }];
  for (let next; (next = pending.pop());) {
    const { node, branch, indent } = next;
    const isRepeat = shown.has(node) && node.needs.some((need) => !opened.has(need.node));
    lines.push(`${branch}${describe(node)}${isRepeat ? " (*)" : ""}\n`);
    // Every script of a library needs its open__.ml, which is worth saying once.
    const needs = shown.has(node) ? [] : node.needs.filter((need) => !opened.has(need.node));
    shown.add(node);
    for (const [i, need] of needs.toReversed().entries()) {
      if (need.node.name.endsWith(".open__")) opened.add(need.node);
      const [fork, below] = i === 0 ? ["└── ", "    "] : ["├── ", "│   "];
      pending.push({ node: need.node, branch: indent + fork, indent: indent + below });
    }
  }
  return lines.join("");
}

function dot(nodes: readonly GraphNode[]): string {
  const quote = ({ name }: GraphNode): string => JSON.stringify(name);
  const style = ({ kind, origin }: GraphNode): string =>
    kind === "package" ? " [shape=ellipse]" : origin === "you" ? "" : " [style=dashed]";
  const lines = [
    "node [shape=box]",
    ...nodes.map((node) => quote(node) + style(node)),
    ...nodes.flatMap((from) => from.needs.map(({ node }) => `${quote(from)} -> ${quote(node)}`)),
  ];
  return `digraph ${quote(nodes[0]!)} {\n${lines.map((line) => `  ${line};\n`).join("")}}\n`;
}

function json(nodes: readonly GraphNode[]): string {
  const ofKind = (kind: GraphNode["kind"]): GraphNode[] => nodes.filter((n) => n.kind === kind);
  const graph = {
    version: 1,
    entry: nodes[0]!.name,
    modules: ofKind("module").map(({ name, origin, files }) => ({ id: name, origin, files })),
    packages: ofKind("package").map(({ name, version }) => ({ name, version })),
    edges: nodes.flatMap(({ name: from, needs }) =>
      needs.map(({ node: { name: to, kind }, site }) => ({ from, to, kind, ...site }))
    ),
  };
  return `${JSON.stringify(graph, null, 2)}\n`;
}

/** How a graph, whose first node is the entry, is written in each format. */
export const GRAPH_FORMATS: Record<string, (nodes: readonly GraphNode[]) => string> = {
  tree,
  dot,
  json,
};
