// Implementations and interfaces are separate nodes, so two modules may each use the other as long
// as one of them does so only in its interface.

import { DkError } from "../../base/errors.ts";
import { withoutLooseLibrary } from "../../ids/library_id.ts";
import type { Draft, Module } from "./draft.ts";

interface Need {
  draft: Draft;
  line: number;
}

/** Stops the search at the first cycle. */
class Cycle extends Error {
  readonly edges: { from: Draft; to: Need }[];

  constructor(edges: { from: Draft; to: Need }[]) {
    super();
    this.edges = edges;
  }
}

function needsOf({ module, signature, uses }: Draft): Need[] {
  const needs = [...uses].map(([used, line]) => {
    const [first, second] = [used.implementation, used.interface];
    return { draft: (signature ? second ?? first : first ?? second)!, line };
  });
  if (!signature && module.interface) needs.push({ draft: module.interface, line: 0 });
  return needs;
}

function cycleError(edges: { from: Draft; to: Need }[]): DkError {
  const lines = edges.map(({ from, to }) => {
    const what = to.draft.module === from.module && to.draft !== from
      ? "has the interface"
      : to.draft.module === from.opens
      ? "opens"
      : "uses";
    return `  ${from.locate(to.line)} ${what} ${withoutLooseLibrary(to.draft.module.id)}`;
  });
  return new DkError(`These modules form a cycle:\n${lines.join("\n")}`, {
    place: edges[0]!.from.placeAt(edges[0]!.to.line),
    hint: "Move what they share into a module of its own, or pass it as an argument",
  });
}

/**
 * Orders modules so that each is initialised after those that its implementation uses, in the
 * order of first mention, and the entries as late as can be.
 *
 * @throws {DkError} Listing each edge of a cycle.
 */
export function linkOrder(entries: readonly Module[], modules: Iterable<Module>): Module[] {
  while (true) {
    try {
      return orderOf(entries, modules);
    } catch (error) {
      if (!(error instanceof Cycle)) throw error;
      // Break the cycle at an indirect dependency. If the target of an alias depends on the source
      // in turn, the source can only be using types through that alias.
      const edge = error.edges.find(({ from, to }) => from.indirectUses.has(to.draft.module));
      if (!edge) throw cycleError(error.edges);
      edge.from.uses.delete(edge.to.draft.module);
      edge.from.indirectUses.delete(edge.to.draft.module);
    }
  }
}

function orderOf(entries: readonly Module[], modules: Iterable<Module>): Module[] {
  const order = new Set<Module>();
  const finished = new Set<Draft>(), open = new Set<Draft>();

  function visit(root: Draft | undefined): void {
    if (!root || finished.has(root)) return;
    const path = [{ draft: root, needs: needsOf(root), next: 0 }];
    open.add(root);
    for (let top; (top = path.at(-1));) {
      const need = top.needs[top.next++];
      if (!need) {
        const { draft, draft: { module } } = path.pop()!;
        finished.add(draft);
        open.delete(draft);
        if (!draft.signature || !module.implementation) order.add(module);
      } else if (open.has(need.draft)) {
        const cycle = path.slice(path.findIndex(({ draft }) => draft === need.draft));
        throw new Cycle(
          cycle.map(({ draft, needs, next }) => ({ from: draft, to: needs[next - 1]! })),
        );
      } else if (!finished.has(need.draft)) {
        open.add(need.draft);
        path.push({ draft: need.draft, needs: needsOf(need.draft), next: 0 });
      }
    }
  }

  const mainOf = (module: Module): Draft => (module.implementation ?? module.interface)!;
  const isEntry = new Set(entries);
  for (const entry of entries) for (const { draft } of needsOf(mainOf(entry))) visit(draft);
  for (const module of modules) if (!isEntry.has(module)) visit(mainOf(module));
  for (const entry of entries) visit(mainOf(entry));
  return [...order];
}
