import { sha256 } from "../base/hash.ts";
import type { Outcome } from "../engine/trace.ts";
import type { Package, Toolchain } from "../toolchain/toolchain.ts";
import type { Builder } from "./builder.ts";
import { groupOf } from "./compile_task.ts";
import { displayName } from "./display_name.ts";
import { compilePlan, type LinkInputs } from "./link_inputs.ts";
import type { LinkPlan } from "./link_plan.ts";
import { type LinkRecipe, linkTask, type ObjectFiles, objectsInput } from "./link_task.ts";
import { compilerOf, toolInputs } from "./workshop.ts";

/** A program for this machine, in the value store. */
export interface LinkedProgram {
  readonly hash: string;
  readonly native: boolean;
  readonly toolchain: Toolchain;
  readonly packages: readonly Package[];
  /** The path of the shared library that holds the C stubs of a bytecode program. */
  readonly stubLibrary?: string;
  /** How it was linked. */
  readonly link: { readonly recipe: LinkRecipe; readonly files: ObjectFiles };
}

/** A custom way to link a plan, such as for another system. */
export interface Linker {
  /** What it makes, such as `the executable for linux_arm64`. It is part of the task's key. */
  readonly product: string;
  /** All that decides the result beside the object files, the packages and the compiler. */
  readonly inputs: Readonly<Record<string, string>>;
  /** Links in the empty folder `dir`, with `stageLink`. Gives the paths of its results by name. */
  run(dir: string): Promise<{ files: Record<string, string>; notes?: Record<string, string> }>;
}

function recipeOf(
  { builder, plan: { entry, packages, linksAll }, files, stubs }: LinkInputs,
): LinkRecipe {
  const { workshop, options: { backend, debug } } = builder, id = entry?.id ?? "the project";
  const linkFlags = packages.flatMap((each) => each.linkFlags);
  const { root } = workshop.toolchain, paths = [...linkFlags, ...root ? [root] : []];
  const flags = [...debug === false ? ["no -g"] : [], ...linksAll ? ["-linkall"] : [], ...paths];
  return {
    key: `link ${id} with ${compilerOf(backend)}`,
    group: `link ${entry ? groupOf(entry) : id}`,
    label: `link ${entry ? displayName(entry) : id}`,
    // A native program depends on this machine's C libraries, and any program may embed these
    // paths.
    local: backend === "native" || paths.length > 0 || stubs !== undefined,
    inputs: {
      ...objectsInput(files),
      ...toolInputs(workshop, packages),
      ...stubs && { "the C code": stubs.identity },
      "a flag": flags.length > 0 ? sha256(flags.join("\0")) : "",
    },
  };
}

/**
 * Compiles and links a plan for this machine, and gives the program.
 * Several plans may share a builder, and then each unit is compiled once.
 *
 * @throws {DkError} If the compiler or the linker refuses it.
 */
export async function linkProgram(builder: Builder, plan: LinkPlan): Promise<LinkedProgram> {
  const inputs = await compilePlan(builder, plan), { files } = inputs, { workshop } = builder;
  const { toolchain } = inputs.stubs ?? workshop;
  const native = builder.options.backend === "native";
  const stubLibrary = inputs.stubs && !native
    ? await (await import("./c/stubs.ts")).linkSharedStubs(builder, inputs.stubs, plan)
    : undefined;
  const script = plan.entry?.implementation?.path;
  const maySplice = !native && script && !plan.loadsCode &&
    !plan.packages.some(({ name }) => name.startsWith("compiler-libs"));
  const usual = recipeOf(inputs);
  const recipe = {
    ...usual,
    // The program embeds the path of the stub library, so the path is an input.
    inputs: {
      ...usual.inputs,
      ...stubLibrary && { "the place of the C code": sha256(stubLibrary) },
    },
    owner: maySplice ? sha256(script) : undefined,
  };
  const runLinker = async (): Promise<string> =>
    await (await import("./run_linker.ts")).runLinker(inputs, { stubLibrary });
  const { outputs } = await workshop.engine.obtain(
    linkTask(recipe, { files, workshop, runLinker }),
  );
  const { packages } = plan, link = { recipe, files };
  return { hash: outputs.program!, native, toolchain, packages, stubLibrary, link };
}

/**
 * Links a compiled plan with a linker of the caller's, unless a trace has the result. The outputs
 * are hashes in the value store, and never reach a shared cache.
 */
export function linkWith(inputs: LinkInputs, linker: Linker): Promise<Outcome> {
  const { workshop } = inputs.builder, recipe = recipeOf(inputs);
  return workshop.engine.obtain({
    ...recipe,
    key: `${recipe.key} into ${linker.product}`,
    label: `${recipe.label} into ${linker.product}`,
    local: true,
    inputs: { ...recipe.inputs, ...linker.inputs },
    async run() {
      const { files, notes = {} } = await linker.run(workshop.makeFolder());
      const stored = Object.entries(files)
        .map(([name, path]) => [name, workshop.engine.values.adopt(path)]);
      return { outputs: Object.fromEntries(stored), notes };
    },
  });
}
