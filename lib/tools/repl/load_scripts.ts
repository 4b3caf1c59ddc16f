import type { Analysis, Unit } from "../../analysis/analysis.ts";
import { analyze } from "../../analysis/analyze.ts";
import type { Builder } from "../../build/builder.ts";
import { type LinkPlan, planLink } from "../../build/link_plan.ts";
import { compileScope, SCOPE_UNIT } from "../../generators/compile_scope.ts";
import { mergeScope, renderScope, scopeOf, type ScopeTree } from "../../generators/scope_tree.ts";
import type { Toolchain } from "../../toolchain/toolchain.ts";
import { generating } from "../../workspace/generating.ts";
import { runtimeSettings } from "../../workspace/launch_of.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { LoadedCode, LoadOptions, Step } from "./loaded_code.ts";
import { installUtop, toplevelOf, unitsOfToplevel } from "./toplevel.ts";

/** Tells whether a script could name a unit by its id. */
function isNamed({ id, origin }: Unit): boolean {
  return origin !== "generated" && !id.endsWith("__");
}

/** The source of the scope unit: all libraries, and the other names that the entry's code sees. */
function scopeText({ units }: Analysis, entry: Unit | undefined): string {
  const tree: ScopeTree = entry ? scopeOf(entry) : {};
  for (const { id, name } of units.filter(isNamed)) {
    const terms = id.split(".");
    mergeScope(
      tree,
      terms.slice(0, -1).reduceRight<ScopeTree>((inner, term) => ({ [term]: inner }), {
        [terms.at(-1)!]: name,
      }),
    );
  }
  return renderScope(tree);
}

/**
 * The modules to open at the prompt: those open in the entry's code, and then the entry itself.
 * Without an entry, the project's library if it has only one.
 */
function opensOf({ units }: Analysis, entry: Unit | undefined): string[] {
  const own = [...new Set(units.filter((u) => u.origin === "you").map((u) => u.library))];
  const around = entry ? entry.id.split(".").slice(0, -1) : own.length === 1 ? own : [];
  const hasScripts = units.some((unit) => isNamed(unit) && unit.library === around[0]);
  return [
    SCOPE_UNIT,
    ...hasScripts ? around.map((_, i) => [SCOPE_UNIT, ...around.slice(0, i + 1)].join(".")) : [],
    ...units.filter(({ id }) => id === `${around[0]}.open__`).map(({ name }) => name),
    ...entry ? [entry.name] : [],
  ];
}

/** Compiles an analysis and copies the outputs to `dir`, where gc cannot delete them. */
async function compileInto(dir: string, workspace: Workspace, builder: Builder): Promise<void> {
  const { analysis } = builder;
  const compiled = await generating(workspace, analysis, () => builder.compileAll());
  const interfaces = new Map<string, string | undefined>();
  for (const [{ name }, outputs] of compiled) {
    interfaces.set(name, outputs.cmi);
    for (const [extension, hash] of Object.entries(outputs)) {
      Deno.copyFileSync(workspace.engine.values.pathOf(hash), `${dir}/${name}.${extension}`);
    }
  }
  await compileScope(scopeText(analysis, workspace.settings.entry && analysis.entries[0]), {
    dir,
    interfaceOf: (name) => interfaces.get(name),
    packages: analysis.packages,
    workshop: builder.workshop,
  });
}

/**
 * The archive that loads a plan's C stubs, and the toolchain whose environment finds its C
 * libraries.
 */
async function prepareStubs(
  builder: Builder,
  plan: LinkPlan,
  dir: string,
): Promise<{ archive: string; toolchain: Toolchain }> {
  const { compileStubs, writeStubsArchive } = await import("../../build/c/stubs.ts");
  const { toolchain } = await compileStubs(builder, plan);
  return { archive: (await writeStubsArchive(builder, plan, dir))!, toolchain };
}

function analyzeForToplevel(workspace: Workspace, options: LoadOptions): Promise<Analysis> {
  const analyzer: typeof analyze = (start, host) =>
    analyze(start, {
      ...host,
      request() {
        const request = host.request(), { toolchain } = request;
        const reservedUnits = unitsOfToplevel(toolchain, toplevelOf(toolchain, options));
        return { ...request, reservedUnits };
      },
    });
  return workspace.analyze(workspace.settings.entry, { analyzer });
}

/** Compiles the entry, or else the whole project, with dk's own engine. */
export async function loadScripts(workspace: Workspace, options: LoadOptions): Promise<LoadedCode> {
  const { settings } = workspace, { dir, wantsUtop } = options;
  let analysis = await analyzeForToplevel(workspace, options);
  // The first analysis decides which compiler utop is installed for. The second renames any units
  // that would clash with utop's modules.
  if (wantsUtop && await installUtop(workspace)) {
    analysis = await analyzeForToplevel(workspace, options);
  }
  const builder = workspace.builder(analysis, { backend: "bytecode" });
  await compileInto(dir, workspace, builder);

  const entry = settings.entry && analysis.entries[0];
  const plan = planLink(analysis, {
    entry,
    settings: runtimeSettings(settings),
    backtraces: false,
    hook: "__repl",
  });
  const { runtime, prelude, packages, units, finale } = plan;
  const stubs = plan.foreign.length > 0 ? await prepareStubs(builder, plan, dir) : undefined;
  const names = [
    ...units.filter((unit) => unit.implementation).map(({ name }) => name),
    SCOPE_UNIT,
  ];
  const objects = [...stubs ? [stubs.archive] : [], ...names.map((name) => `${dir}/${name}.cmo`)];
  return {
    toolchain: stubs?.toolchain ?? analysis.toolchain,
    runtime: `${dir}/${runtime.name}.cmo`,
    prelude,
    finale,
    packages: packages.map(({ name }) => name),
    steps: [["directory", dir], ...objects.map((path): Step => ["load", path])],
    rewriters: entry?.implementation?.rewriters ?? [],
    opens: opensOf(analysis, entry),
  };
}
