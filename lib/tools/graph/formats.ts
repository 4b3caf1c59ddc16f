import { basename } from "../../base/path.ts";
import { LOOSE_LIBRARY } from "../../ids/library_id.ts";
import type { GraphNode } from "./model.ts";

/** The name to show for a node. A loose script is shown by its file's path. */
export function nameOf({ name, files }: GraphNode): string {
  if (!name.startsWith(`${LOOSE_LIBRARY}.`)) return name;
  return name === `${LOOSE_LIBRARY}.Adhoc` || !files[0] ? name.replace(/^\w+\./, "") : files[0];
}

/** A node as one line of text. */
export function describe(node: GraphNode): string {
  const { kind, origin, files, version = "", source } = node, name = nameOf(node);
  if (kind === "cLibrary") return `${name} (C library)`;
  if (kind === "package") {
    const from = source === "ocaml" || source === "path" ? "" : `, from ${source}`;
    return `${name} (package${/^v?\d/.test(version) ? ` ${version}` : ""}${from})`;
  }
  // A module's name implies its file, so only variants, generators and C files are listed.
  const telling = files.map((file) => basename(file))
    .filter((file, i) =>
      i === 0 ? name === node.name && /\..*\.ml$/.test(file) : file.endsWith(".c")
    );
  const notes = [...origin === "you" ? [] : [origin], ...telling];
  return notes.length > 0 ? `${name} (${notes.join(", ")})` : name;
}

function tree([entry]: readonly GraphNode[]): string {
  const lines = [], shown = new Set<GraphNode>(), opened = new Set<GraphNode>();
  const pending = [{ node: entry!, branch: "", indent: "" }];
  for (let next; (next = pending.pop());) {
    const { node, branch, indent } = next;
    const isRepeat = shown.has(node) && node.needs.some((need) => !opened.has(need.node));
    lines.push(`${branch}${describe(node)}${isRepeat ? " (*)" : ""}\n`);
    // Every script of a library depends on its open__.ml, so that edge is shown only once.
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
  const quote = ({ kind, name }: GraphNode): string =>
    JSON.stringify(kind === "cLibrary" ? `${name} (C)` : name);
  const style = ({ kind, origin }: GraphNode): string =>
    kind !== "module" ? " [shape=ellipse]" : origin === "you" ? "" : " [style=dashed]";
  const label = (node: GraphNode): string =>
    nameOf(node) === node.name ? "" : ` [label=${JSON.stringify(nameOf(node))}]`;
  const lines = [
    "node [shape=box]",
    ...nodes.map((node) => quote(node) + style(node) + label(node)),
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
    packages: ofKind("package").map(({ name, version, source }) => ({ name, version, source })),
    cLibraries: ofKind("cLibrary").map(({ name }) => ({ name })),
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
