import type { Unit } from "../analysis/analysis.ts";
import { sha256 } from "../base/hash.ts";
import type { Task } from "../engine/engine.ts";
import type { Builder } from "./builder.ts";
import { groupOf } from "./compile_task.ts";
import { listObjects, OBJECTS, relink } from "./relink.ts";
import { compilerOf, toolInputs } from "./workshop.ts";

/** OCaml to run around a program. It sees the standard library and `DkRuntime_Std__State`. */
export interface Glue {
  /** Runs before every package and unit. */
  prelude: string;
  /** Runs after them all. */
  finale?: string;
}

const OBJECT_FILES = { bytecode: ["cmo"], native: ["cmx", "o"] };
const LOADS_CODE = /^(dynlink|compiler-libs)/;

function glueUnit(stem: string, text: string, runtime: Unit): Unit {
  const bytes = new TextEncoder().encode(text);
  const name = `DkRuntime_Std__${stem}`;
  return {
    id: `DkRuntime_Std.${stem}`,
    library: "DkRuntime_Std",
    origin: "generated",
    name,
    hooks: { init: false, repl: false },
    implementation: {
      label: `${name}.ml`,
      hash: sha256(bytes),
      size: bytes.length,
      header: "",
      footer: "",
      uses: [{ unit: runtime, line: 0 }],
      packages: new Map(),
      rewriters: [],
      unknown: new Map(),
      body: () => bytes,
    },
  };
}

/**
 * Compiles and links a program, and gives its hash in the value store.
 *
 * @throws {DkError} If the compiler or the linker refuses it.
 */
export async function link(builder: Builder, glue: Glue): Promise<string> {
  const { analysis: { entries, runtime, units, packages }, workshop, options } = builder;
  const { backend } = options, entry = entries[0]!;
  const prelude = glueUnit("Launch", glue.prelude, runtime);
  const finale = glue.finale ? [glueUnit("Finale", glue.finale, runtime)] : [];
  const compiled = await builder.compileAll([prelude, ...finale]);

  const files = new Map<string, string>();
  for (const unit of [runtime, prelude, ...units, ...finale]) {
    for (const extension of unit.implementation ? OBJECT_FILES[backend] : []) {
      files.set(`${unit.name}.${extension}`, compiled.get(unit)![extension]!);
    }
  }
  const { engine, engine: { values } } = workshop, listing = listObjects(files);
  const linkFlags = packages.flatMap((each) => each.linkFlags);
  const maySplice = backend === "bytecode" && !packages.some(({ name }) => LOADS_CODE.test(name));
  const task: Task = {
    key: `link ${entry.id} with ${compilerOf(backend)}`,
    group: `link ${groupOf(entry)}`,
    label: `link ${entry.id}`,
    // A native program depends on this machine's C libraries, and these flags hold its paths.
    local: backend === "native" || linkFlags.length > 0,
    inputs: {
      [OBJECTS]: sha256(listing),
      ...toolInputs(workshop, packages),
      ...linkFlags.length > 0 && { "a flag": sha256(linkFlags.join("\0")) },
    },
    async run() {
      const spliced = maySplice && relink(engine, { task, files });
      const program = spliced
        ? values.put(spliced)
        : await (await import("./run_linker.ts")).runLinker(builder, files);
      return { outputs: { program, objects: values.put(listing) }, notes: {} };
    },
  };
  return (await engine.obtain(task)).outputs.program!;
}
