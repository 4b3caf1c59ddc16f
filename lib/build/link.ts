import { sha256 } from "../base/hash.ts";
import type { Task } from "../engine/engine.ts";
import type { Outcome } from "../engine/trace.ts";
import type { Builder } from "./builder.ts";
import { groupOf } from "./compile_task.ts";
import { compilePlan, type LinkInputs } from "./link_inputs.ts";
import type { LinkPlan } from "./link_plan.ts";
import { listObjects, OBJECTS, relink } from "./relink.ts";
import { compilerOf, toolInputs } from "./workshop.ts";

/** A way to link a plan that is not the usual one, such as for another system. */
export interface Linker {
  /** What it makes, such as `the executable for linux_arm64`. It is part of the task's key. */
  readonly product: string;
  /** All that decides the result beside the object files, the packages and the compiler. */
  readonly inputs: Readonly<Record<string, string>>;
  /** Links in the empty folder `dir`, with `stageLink`. Gives the paths of its results by name. */
  run(dir: string): Promise<{ files: Record<string, string>; notes?: Record<string, string> }>;
}

function recipeOf({ builder, plan: { entry, packages }, files }: LinkInputs): Omit<Task, "run"> {
  const { workshop, options: { backend, debug } } = builder, id = entry?.id ?? "the project";
  const linkFlags = packages.flatMap((each) => each.linkFlags);
  const flags = [...debug === false ? ["no -g"] : [], ...linkFlags];
  return {
    key: `link ${id} with ${compilerOf(backend)}`,
    group: `link ${entry ? groupOf(entry) : id}`,
    label: `link ${id}`,
    // A native program depends on this machine's C libraries, and these flags hold its paths.
    local: backend === "native" || linkFlags.length > 0,
    inputs: {
      [OBJECTS]: sha256(listObjects(files)),
      ...toolInputs(workshop, packages),
      ...flags.length > 0 && { "a flag": sha256(flags.join("\0")) },
    },
  };
}

/**
 * Compiles and links a plan for this machine, and gives the program's hash in the value store.
 * Several plans may share a builder, and then each unit is compiled once.
 *
 * @throws {DkError} If the compiler or the linker refuses it.
 */
export async function link(builder: Builder, plan: LinkPlan): Promise<string> {
  const inputs = await compilePlan(builder, plan), { files } = inputs;
  const { engine, engine: { values } } = builder.workshop;
  const maySplice = builder.options.backend === "bytecode" && !plan.loadsCode &&
    !plan.packages.some(({ name }) => name.startsWith("compiler-libs"));
  const task: Task = {
    ...recipeOf(inputs),
    async run() {
      const spliced = maySplice && relink(engine, { task, files });
      const program = spliced
        ? values.put(spliced)
        : await (await import("./run_linker.ts")).runLinker(inputs);
      return { outputs: { program, objects: values.put(listObjects(files)) }, notes: {} };
    },
  };
  return (await engine.obtain(task)).outputs.program!;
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
