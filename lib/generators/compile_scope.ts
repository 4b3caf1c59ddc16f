import { DkError } from "../base/errors.ts";
import { writeAtomically } from "../base/files.ts";
import { sha256 } from "../base/hash.ts";
import { capture } from "../base/process.ts";
import { includeFlags, toolCommand, toolInputs, type Workshop } from "../build/workshop.ts";
import type { Package } from "../toolchain/toolchain.ts";

/** The name of the unit that an editor or a toplevel opens in place of a source's header. */
export const SCOPE_UNIT = "Dk_scope";

/** What a scope is compiled against. */
export interface ScopeInputs {
  /** The folder that holds the units' `.cmi` files. The scope's outputs are written there too. */
  dir: string;
  /** The hash of a unit's `.cmi` in `dir`. */
  interfaceOf(name: string): string | undefined;
  packages: readonly Package[];
  workshop: Workshop;
}

/**
 * Compiles `text` as {@linkcode SCOPE_UNIT}, or takes the result from the cache.
 *
 * @throws {DkError} If the compiler refuses it.
 */
export async function compileScope(text: string, inputs: ScopeInputs): Promise<void> {
  const { dir, packages, workshop } = inputs, { engine } = workshop;
  // The compiler reads a unit's `.cmi` only for an `include` or a member access, not for an alias.
  const opened = new Set(text.match(/(?<=include )[\w']+|[\w']+(?=\.)/g));
  const { outputs } = await engine.obtain({
    key: "scope",
    group: `scope ${sha256(text).slice(0, 2)}`,
    local: true,
    inputs: {
      "its source": sha256(text),
      "an interface": sha256([...opened].map(inputs.interfaceOf).join()),
      ...toolInputs(workshop, packages),
    },
    async run() {
      const cwd = workshop.makeFolder(), file = `${SCOPE_UNIT}.ml`;
      Deno.writeTextFileSync(`${cwd}/${file}`, text);
      const args = ["-no-alias-deps", "-w", "-a", "-I", dir, ...includeFlags(packages), "-c", file];
      const reads = [dir, ...packages.map((each) => each.dir)];
      const ended = await capture(toolCommand(workshop, { tool: "ocamlc", args, cwd, reads }));
      if (!ended.success) {
        throw new DkError("Cannot compile the names that scripts see", { output: ended.stderr });
      }
      const adopt = (kind: string): string => engine.values.adopt(`${cwd}/${SCOPE_UNIT}.${kind}`);
      return { outputs: { cmi: adopt("cmi"), cmo: adopt("cmo") }, notes: {} };
    },
  });
  for (const [kind, hash] of Object.entries(outputs)) {
    writeAtomically(`${dir}/${SCOPE_UNIT}.${kind}`, engine.values.read(hash));
  }
}
