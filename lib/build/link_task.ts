// The task that links object files into a program for this machine. It splices the script's last
// program where it can, and otherwise runs the linker.

import { sha256 } from "../base/hash.ts";
import type { Task } from "../engine/engine.ts";
import type { CompilerAccess } from "./workshop.ts";

/** A link as plain data. With an `owner`, its program may be spliced. */
export type LinkRecipe = Pick<Task, "key" | "inputs" | "group" | "label" | "local" | "owner">;

/** The hash of each object file by its name, in link order. */
export type ObjectFiles = ReadonlyMap<string, string>;

/** The name of the recipe input that holds the hash of the listing of the object files. */
const OBJECTS = "the code of a module";

/** A text with the name and the hash of each object file, a line each, in link order. */
function listObjects(files: ObjectFiles): Uint8Array {
  return new TextEncoder().encode([...files].map((entry) => entry.join(" ")).join("\n"));
}

/** The input of a recipe that stands for some object files. */
export function objectsInput(files: ObjectFiles): Record<string, string> {
  return { [OBJECTS]: sha256(listObjects(files)) };
}

/**
 * The task for a recipe whose inputs include the {@linkcode objectsInput} of `files`.
 *
 * @param how.runLinker Links from scratch, and gives the program's hash.
 */
export function linkTask(
  recipe: LinkRecipe,
  { files, workshop, runLinker }: {
    files: ObjectFiles;
    workshop: Pick<CompilerAccess, "engine" | "makeFolder">;
    runLinker(): Promise<string>;
  },
): Task {
  const { values } = workshop.engine;
  return {
    ...recipe,
    async run(last) {
      const objects = values.put(listObjects(files));
      const base = sha256(JSON.stringify({ ...recipe.inputs, [OBJECTS]: "" }));
      const spliced = recipe.owner && last?.notes.base === base &&
        (await import("./relink.ts")).relink(last, { files, values });
      const program = spliced
        ? await values.putLarge(spliced.parts, workshop.makeFolder())
        : await runLinker();
      const notes = { base, ...spliced && { waste: String(spliced.waste) } };
      return { outputs: { program, objects }, notes, isDerived: Boolean(spliced) };
    },
  };
}
