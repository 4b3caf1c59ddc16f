// Turns the last pass into the immutable analysis: names each unit, computes its scope, and orders
// the units.

import { sha256 } from "../../base/hash.ts";
import type { Package, Rewriter } from "../../toolchain/toolchain.ts";
import type { Analysis, Foreign, LibraryInfo, Source, Unit } from "../analysis.ts";
import { contentOf } from "../content.ts";
import { type SourceFacts, withBody } from "../with_body.ts";
import type { Draft, Module } from "./draft.ts";
import { renderBindings } from "../bindings.ts";
import { epilogueOf, scopeOf, scopeUnitBindings, settleBindings } from "./scope.ts";
import { linkOrder } from "./link_order.ts";
import type { Universe } from "./universe.ts";

/** What `conclude` needs beside the universe. */
export interface Conclusion {
  entries: readonly Module[];
  runtime: Module;
  openRewriter(names: readonly string[]): Promise<Rewriter>;
}

/** Gives loose files their plain names, as the compiler would, where no other unit has them. */
function nameLooseFiles(
  { reached, request, packages: { toolchain } }: Universe,
  linked: readonly Package[],
): void {
  const taken = new Map<string, number>();
  for (const module of reached) {
    const { folder, id } = module;
    if (!folder?.library.loose) continue;
    const plain = id.slice(id.indexOf(".") + 1);
    const isFree = !folder.parent && module.origin === "you" &&
      !toolchain.stdlibModules.has(plain) && !toolchain.stdlibUnits.has(plain) &&
      !request.reservedUnits?.has(plain) &&
      !linked.some(({ name }) => toolchain.packages.unitsOf(name).has(plain));
    if (isFree && !taken.has(plain)) module.name = plain;
    const namesakes = taken.get(module.name) ?? 0;
    taken.set(module.name, namesakes + 1);
    if (namesakes > 0) module.name += `''${namesakes}`;
  }
}

/** Creates the unit for the bindings that cannot go in a source's header, and returns its name. */
function addScopeUnit(universe: Universe, draft: Draft): string | undefined {
  const bindings = scopeUnitBindings(draft);
  if (bindings.size === 0) return;
  const id = `DkRuntime_Std.Scope_${sha256(renderBindings(settleBindings(bindings))).slice(0, 16)}`;
  const scope = universe.modules.generated(id), site = { draft: scope.implementation!, line: 0 };
  for (const [name, binding] of bindings) site.draft.bindings.set(name, binding);
  universe.reachThrough(bindings, site);
  universe.reach(scope, { draft, line: 0 });
  return scope.name;
}

type Frame = Pick<Source, "bindings" | "scope" | "epilogue">;

/** The data for the header and footer around the body of a source. */
function frameOf(draft: Draft, universe: Universe): Frame {
  const bindings = settleBindings(draft.bindings);
  if (!draft.body) return { bindings };
  const scope = scopeOf(draft, bindings, addScopeUnit(universe, draft));
  return { bindings, scope, epilogue: draft.signature ? undefined : epilogueOf(draft) };
}

/** The source of a unit that is only its bindings. */
function ofAliases(facts: SourceFacts, unitName: string): Source {
  const { hash, size, bytes } = contentOf(
    new TextEncoder().encode(renderBindings(facts.bindings!)),
  );
  return { ...facts, isAliases: true, label: `${unitName}.ml`, hash, size, body: bytes };
}

/** The C that each module needs, if it needs any. */
async function findForeign(
  { reached, request }: Universe,
  linked: readonly Package[],
): Promise<Map<Module, Foreign>> {
  const found = new Map<Module, Foreign>();
  let finder;
  for (const module of reached) {
    const { folder, drafts, origin } = module;
    const symbols = drafts.flatMap(({ texts }) => texts)
      .flatMap(({ outline }) => outline.externals ?? []).map(([symbol]) => symbol);
    const named = drafts.flatMap((draft) => [...draft.cLibraries]);
    if (symbols.length + named.length === 0 || !folder?.path) continue;
    finder ??= new (await import("./c_files.ts")).CFiles(request, linked);
    const { sources, headers } = finder.find(folder, symbols);
    const shared = origin === "you" && symbols.length > 0 ? request.cLibraries ?? [] : [];
    const cLibraries = [...new Set([...named, ...shared])].sort();
    if (sources.length + cLibraries.length > 0) found.set(module, { sources, headers, cLibraries });
  }
  return found;
}

/** The analysis of a universe in which nothing is missing. */
export async function conclude(universe: Universe, conclusion: Conclusion): Promise<Analysis> {
  const { entries, runtime } = conclusion, { toolchain } = universe.packages;
  const rewriters = new Map<Draft, Rewriter>(), needed = new Set<string>();
  for (const draft of universe.drafts) {
    if (draft.rewriters.size > 0) {
      const rewriter = await conclusion.openRewriter([...draft.rewriters].sort());
      rewriters.set(draft, rewriter);
      for (const name of rewriter.runtimePackages) {
        draft.packages.set(name, draft.packages.get(name) ?? 0);
      }
    }
    for (const name of draft.packages.keys()) needed.add(name);
  }
  const packages = needed.size > 0 ? toolchain.packages.closure(needed) : [];
  nameLooseFiles(universe, packages);
  const foreign = await findForeign(universe, packages);

  const frames = new Map<Draft, Frame>();
  for (const module of universe.reached) {
    for (const draft of module.drafts) {
      const frame = frameOf(draft, universe);
      frames.set(draft, frame);
      const usesRuntime = draft.hooks.length > 0 ||
        [...frame.scope?.values ?? [], ...frame.epilogue?.defaults ?? []].includes("__module_info");
      if (usesRuntime) universe.reach(runtime, { draft, line: 0 });
    }
  }

  const units = new Map<Module, { -readonly [K in keyof Unit]: Unit[K] }>();
  const libraries = new Map<string, LibraryInfo>();
  for (const module of linkOrder(entries, universe.reached)) {
    const { id, library, origin, name, folder } = module;
    const hooks = module.implementation?.hooks ?? [];
    const [init, repl] = [hooks.includes("__init"), hooks.includes("__repl")];
    units.set(module, {
      id,
      library,
      origin,
      name,
      hooks: { init, repl },
      foreign: foreign.get(module),
    });
    if (folder && origin !== "generated" && !libraries.has(library)) {
      libraries.set(library, { id: library, origin, dir: folder.library.dir });
    }
  }
  const unused = new Set(entries);
  for (const { uses } of frames.keys()) for (const module of uses.keys()) unused.delete(module);
  for (const [draft, { bindings, scope, epilogue }] of frames) {
    const { module, signature, body, file } = draft, isPrinted = file?.producer === "gen";
    const facts: SourceFacts = {
      bindings,
      scope,
      epilogue,
      path: isPrinted ? undefined : file?.path,
      generator: isPrinted
        ? { path: file.path!, label: file.label, hasRun: !body!.scanned.isWithheld }
        : undefined,
      settings: draft.settings,
      uses: Array.from(draft.uses, ([used, line]) => ({ unit: units.get(used)!, line })),
      flags: draft.flags,
      packages: draft.packages,
      wholePackages: [...draft.wholePackages],
      rewriters: [...draft.rewriters].sort(),
      rewriter: rewriters.get(draft),
      reads: draft.reads,
      unknown: draft.unknown,
    };
    units.get(module)![signature ? "interface" : "implementation"] = body
      ? withBody(facts, body, unused.has(module) && !module.interface)
      : ofAliases(facts, module.name);
  }
  return {
    entries: entries.map((entry) => units.get(entry)!),
    units: [...units.values()].filter((unit) => unit !== units.get(runtime)),
    runtime: units.get(runtime)!,
    packages,
    libraries: [...libraries.values()],
    toolchain,
  };
}
