import { DkError } from "../base/errors.ts";
import { capture } from "../base/process.ts";
import { includeFlags, toolCommand, toolInputs, type Workshop } from "./workshop.ts";

/** The interface that the compiler infers for some code, or `undefined` if it refuses the code. */
export async function inferInterface(
  workshop: Workshop,
  { code, packages }: { code: string; packages: readonly string[] },
): Promise<{ hash: string; bytes(): Uint8Array } | undefined> {
  const { engine, toolchain } = workshop;
  const closure = packages.length > 0 ? toolchain.packages.closure(packages) : [];
  const { outputs: { interface: hash } } = await engine.obtain({
    key: `infer ${code}`,
    group: `infer ${packages.join(" ")}`,
    inputs: toolInputs(workshop, closure),
    async run() {
      const cwd = workshop.makeFolder();
      Deno.writeTextFileSync(`${cwd}/dk_question.ml`, code);
      const args = ["-i", "-w", "-a", ...includeFlags(closure), "dk_question.ml"];
      const call = { tool: "ocamlc", args, cwd, reads: closure.map(({ dir }) => dir) };
      const { success, stdout, stderr } = await capture(toolCommand(workshop, call));
      // Cache only a compile error in the code. A crash or a full disk must not be cached.
      if (!success && !stderr.startsWith('File "dk_question.ml", line 1, characters')) {
        throw new DkError("The compiler cannot list the members of a module", { output: stderr });
      }
      const outputs: Record<string, string> = {};
      if (success) outputs.interface = engine.values.put(new TextEncoder().encode(stdout));
      return { outputs, notes: {} };
    },
  });
  if (hash) return { hash, bytes: () => engine.values.read(hash) };
}
