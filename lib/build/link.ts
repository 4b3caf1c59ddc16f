import type { Unit } from "../analysis/analysis.ts";
import { DkError } from "../base/errors.ts";
import { sha256 } from "../base/hash.ts";
import { EXE } from "../base/host.ts";
import { capture } from "../base/process.ts";
import { type Builder, groupOf } from "./builder.ts";
import { compilerOf, includeFlags, toolCommand, toolInputs } from "./workshop.ts";

/** OCaml to run around a program. It sees the standard library and `DkRuntime_Std__State`. */
export interface Glue {
  /** Runs before every package and unit. */
  prelude: string;
  /** Runs after them all. */
  finale?: string;
}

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

  const extensions = backend === "native" ? ["cmx", "o"] : ["cmo"];
  const objectsOf = (some: readonly Unit[]): string[] =>
    some.filter((unit) => unit.implementation).map(({ name }) => `${name}.${extensions[0]}`);
  const files = new Map<string, string>();
  for (const unit of [runtime, prelude, ...units, ...finale]) {
    for (const extension of unit.implementation ? extensions : []) {
      files.set(`${unit.name}.${extension}`, compiled.get(unit)![extension]!);
    }
  }
  const linkFlags = packages.flatMap((each) => each.linkFlags);

  const { outputs } = await workshop.engine.obtain({
    key: `link ${entry.id} with ${compilerOf(backend)}`,
    group: `link ${groupOf(entry)}`,
    label: `link ${entry.id}`,
    // A native program depends on this machine's C libraries, and these flags hold its paths.
    local: backend === "native" || linkFlags.length > 0,
    inputs: {
      "the code of a module": sha256([...files].join()),
      ...toolInputs(workshop, packages),
      ...linkFlags.length > 0 && { "a flag": sha256(linkFlags.join("\0")) },
    },
    async run() {
      const cwd = workshop.makeFolder(), { values } = workshop.engine;
      for (const [name, hash] of files) values.expose(hash, `${cwd}/${name}`);
      const words = [
        ...["-g", "-o", `program${EXE}`, ...includeFlags(packages), ...linkFlags],
        ...objectsOf([runtime, prelude]),
        ...packages.flatMap(({ archives }) => archives[backend]),
        ...objectsOf([...units, ...finale]),
      ];
      // A file of arguments has no limit on its length.
      Deno.writeTextFileSync(`${cwd}/arguments`, words.map((word) => `${word}\0`).join(""));
      const reads = packages.map(({ dir }) => dir);
      const call = { tool: compilerOf(backend), args: ["-args0", "arguments"], cwd, reads };
      const { success, stderr } = await capture(toolCommand(workshop, call));
      if (success) return { outputs: { program: values.adopt(`${cwd}/program${EXE}`) }, notes: {} };
      const { Diagnostics } = await import("./diagnostics.ts");
      throw new DkError(`Cannot link ${entry.id}`, {
        output: new Diagnostics(builder.analysis).rewrite(stderr),
        hint: /unavailable|No implementation/.test(stderr)
          ? "A module that has values needs an .ml beside its .mli"
          : undefined,
      });
    },
  });
  return outputs.program!;
}
