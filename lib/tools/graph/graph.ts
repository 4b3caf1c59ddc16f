import type { Analysis } from "../../analysis/analysis.ts";
import { DkError, UsageError } from "../../base/errors.ts";
import { print } from "../../base/log.ts";
import { nearest } from "../../base/nearest.ts";
import { expandAlias } from "../../ids/alias.ts";
import { describe, GRAPH_FORMATS, nameOf } from "./formats.ts";
import { type GraphNode, graphOf, type Need } from "./model.ts";
import { soleTarget } from "./sole_target.ts";
import type { Settings } from "../../workspace/settings.ts";
import { openWorkspace } from "../../workspace/workspace.ts";

/** The nodes that `name` means, by the first rule that finds any. */
function findNamed(name: string, nodes: GraphNode[], { toolchain }: Analysis): GraphNode[] {
  const rules: ((node: GraphNode) => boolean)[] = [
    (node) => node.name === name || node.name === expandAlias(name) || node.files.includes(name),
    (node) => node.kind === "module" && node.name.replace(/__$/, "").endsWith(`.${name}`),
    (node) => [name, expandAlias(name)].some((start) => node.name.startsWith(`${start}.`)),
    (node) => node.kind === "module" && node.name.includes(`.${name}.`),
    (node) => node.kind === "package" && node.name === toolchain.packages.providerOf(name),
  ];
  for (const rule of rules) if (nodes.some(rule)) return nodes.filter(rule);
  const meant = nearest(
    name,
    nodes.flatMap((node) => [nameOf(node), node.name.split(".").at(-1)!]),
  );
  throw new DkError(`${nameOf(nodes[0]!)} does not depend on ${name}`, {
    hint: meant ? `Did you mean ${meant}?` : "Without --why, Graph lists all that it depends on",
  });
}

/**
 * The subgraph of the nodes that depend on `targets`, directly or not, and `targets` themselves.
 */
function leadingTo(targets: GraphNode[], nodes: GraphNode[]): GraphNode[] {
  const edges = nodes.flatMap((user) => user.needs.map(({ node }) => ({ user, node })));
  const users = Map.groupBy(edges, ({ node }) => node), kept = new Set(targets);
  for (const node of kept) for (const { user } of users.get(node) ?? []) kept.add(user);
  return nodes.filter((node) => kept.has(node))
    .map((node) => ({ ...node, needs: node.needs.filter((need) => kept.has(need.node)) }));
}

function placeOf({ site }: Need): string {
  return site?.line ? ` at ${site.file}:${site.line}` : "";
}

/** Describes the shortest path from the entry to `target`, and its other direct dependents. */
function explain(target: GraphNode, nodes: GraphNode[]): string {
  const cameBy = new Map<GraphNode, { user: GraphNode; need: Need } | undefined>();
  cameBy.set(nodes[0]!, undefined);
  for (const user of cameBy.keys()) {
    for (const need of user.needs) {
      if (!cameBy.has(need.node)) cameBy.set(need.node, { user, need });
    }
  }
  const way = [];
  for (let step = cameBy.get(target); step; step = cameBy.get(step.user)) {
    way.unshift(`  needs ${describe(step.need.node)}${placeOf(step.need)}\n`);
  }
  const others = nodes.filter((user) => user !== cameBy.get(target)?.user).flatMap((user) =>
    user.needs.filter(({ node }) => node === target)
      .map((need) => `  ${describe(user)}${placeOf(need)}\n`)
  );
  return `${describe(nodes[0]!)}\n${way.join("") || "  is the entry\n"}` +
    (others.length > 0 ? `${nameOf(target)} is also needed by\n${others.join("")}` : "");
}

/** Prints what a script depends on, or why it depends on one thing. */
export async function run(
  settings: Settings,
  own: { format?: string; why?: string; targets?: string[] },
): Promise<number> {
  const { format = "tree", why } = own;
  if (!Object.hasOwn(GRAPH_FORMATS, format)) {
    throw new UsageError(`Graph has no format "${format}"`, {
      hint: `The formats are ${Object.keys(GRAPH_FORMATS).join(", ")}`,
    });
  }
  await using workspace = await openWorkspace(settings, { trialBuild: true, asksBeforeOpam: true });
  const analysis = await workspace.analyze(settings.entry, { target: soleTarget(own.targets) });
  const nodes = graphOf(analysis);
  const wanted = why === undefined ? undefined : findNamed(why, nodes, analysis);
  if (wanted && format === "tree") print(wanted.map((to) => explain(to, nodes)).join("\n"));
  else print(GRAPH_FORMATS[format]!(wanted ? leadingTo(wanted, nodes) : nodes));
  return 0;
}
