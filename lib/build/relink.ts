import type { Engine, Task } from "../engine/engine.ts";
import { BytecodeProgram } from "../ocaml_formats/bytecode_program.ts";
import { ifSupported } from "../ocaml_formats/marshal.ts";
import { type ObjectFile, readObjectFile } from "../ocaml_formats/object_file.ts";
import { BEFORE_PACKAGES } from "./link_inputs.ts";
import { splice } from "./splice.ts";

/** The input of a link that stands for its object files: the hash of their listing. */
export const OBJECTS = "the code of a module";

// With more, the linker is as quick.
const MOST_REPLACEMENTS = 40;

/** A text with the name and the hash of each object file, a line each, in link order. */
export function listObjects(files: ReadonlyMap<string, string>): Uint8Array {
  return new TextEncoder().encode([...files].map((entry) => entry.join(" ")).join("\n"));
}

/** Makes a bytecode program from the one that `task` last made, if few of its `files` differ. */
export function relink(
  engine: Engine,
  { task, files }: { task: Task; files: ReadonlyMap<string, string> },
): Uint8Array[] | undefined {
  const { values } = engine, last = engine.lastTraceOf(task);
  const { program, objects } = last?.outputs ?? {};
  if (!program || !objects) return;
  const rest = (inputs = {}): string => JSON.stringify({ ...inputs, [OBJECTS]: "" });
  if (rest(last?.inputs) !== rest(task.inputs) || !values.has(program) || !values.has(objects)) {
    return;
  }
  const before = values.read(objects).toString().split("\n").map((line) => line.split(" "));
  const changes: { followers: number; old: string; after: string }[] = [];
  if (before.length !== files.size) return;
  for (const [i, [name, after]] of [...files].entries()) {
    const [oldName, old = ""] = before[i]!;
    if (name !== oldName || (old !== after && !values.has(old))) return;
    if (old !== after) changes.push({ followers: files.size - 1 - i, old, after });
  }
  // Counting from the end cannot find a unit that the packages follow.
  if (
    changes.length > MOST_REPLACEMENTS || changes[0]?.followers! >= files.size - BEFORE_PACKAGES
  ) return;
  return ifSupported(() => {
    const spliced = new BytecodeProgram(values.read(program));
    const object = (hash: string): ObjectFile => readObjectFile(values.read(hash));
    splice(spliced, changes.map((c) => ({ ...c, before: object(c.old), after: object(c.after) })));
    return spliced.parts();
  });
}
