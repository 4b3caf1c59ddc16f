import { sha256 } from "../base/hash.ts";
import type { Task } from "../engine/engine.ts";
import type { Outcome } from "../engine/trace.ts";
import type { Package, Toolchain } from "../toolchain/toolchain.ts";
import type { Builder } from "./builder.ts";
import { groupOf } from "./compile_task.ts";
import { displayName } from "./display_name.ts";
import { compilePlan, type LinkInputs } from "./link_inputs.ts";
import type { LinkPlan } from "./link_plan.ts";
import { compilerOf, toolInputs } from "./workshop.ts";

/** A program for this machine, in the value store. */
export interface LinkedProgram {
  readonly hash: string;
  readonly native: boolean;
  readonly toolchain: Toolchain;
  readonly packages: readonly Package[];
  /** The path of the shared library that holds the C stubs of a bytecode program. */
  readonly stubLibrary?: string;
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

/**
 * The name of the recipe input that covers the object files. Its value is the hash of their
 * listing.
 */
const OBJECTS = "the code of a module";

/** A text with the name and the hash of each object file, a line each, in link order. */
function listObjects(files: ReadonlyMap<string, string>): Uint8Array {
  return new TextEncoder().encode([...files].map((entry) => entry.join(" ")).join("\n"));
}

function recipeOf(
  { builder, plan: { entry, packages, linksAll }, files, stubs }: LinkInputs,
): Omit<Task, "run"> {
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
      [OBJECTS]: sha256(listObjects(files)),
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
  const inputs = await compilePlan(builder, plan), { files } = inputs, recipe = recipeOf(inputs);
  const { engine, engine: { values } } = builder.workshop;
  const { toolchain } = inputs.stubs ?? builder.workshop;
  const native = builder.options.backend === "native";
  const stubLibrary = inputs.stubs && !native
    ? await (await import("./c/stubs.ts")).linkSharedStubs(builder, inputs.stubs, plan)
    : undefined;
  // The program embeds the path of the stub library, so the path is an input.
  const recipeInputs = {
    ...recipe.inputs,
    ...stubLibrary && { "the place of the C code": sha256(stubLibrary) },
  };
  const script = plan.entry?.implementation?.path;
  const maySplice = !native && script && !plan.loadsCode &&
    !plan.packages.some(({ name }) => name.startsWith("compiler-libs"));
  const { outputs } = await engine.obtain({
    ...recipe,
    inputs: recipeInputs,
    owner: maySplice ? sha256(script) : undefined,
    async run(last) {
      const objects = values.put(listObjects(files));
      const base = sha256(JSON.stringify({ ...recipeInputs, [OBJECTS]: "" }));
      const spliced = maySplice && last?.notes.base === base &&
        (await import("./relink.ts")).relink(last, { files, values });
      const program = spliced
        ? await values.putLarge(spliced.parts, builder.workshop.makeFolder())
        : await (await import("./run_linker.ts")).runLinker(inputs, { stubLibrary });
      const notes = { base, ...spliced && { waste: String(spliced.waste) } };
      return { outputs: { program, objects }, notes, isDerived: Boolean(spliced) };
    },
  });
  return { hash: outputs.program!, native, toolchain, packages: plan.packages, stubLibrary };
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
