import type { PreprocessorJob } from "../../analysis/source_reader.ts";
import { DkError } from "../../base/errors.ts";
import { capture } from "../../base/process.ts";
import { toolCommand, toolInputs, type Workshop } from "../../build/workshop.ts";
import { ppxArgument } from "../../toolchain/findlib/ppx_argument.ts";
import type { Rewriter } from "../../toolchain/toolchain.ts";
import { jobInputs, stage } from "./stage.ts";

/**
 * Runs ppx_optcomp on the skeleton of a source, and gives the text that remains, or `undefined` if
 * the skeleton is rejected. The result is cached.
 *
 * @throws {DkError} If the rewriter cannot be run.
 */
export async function evaluateConditions(
  job: PreprocessorJob,
  { workshop, rewriter }: { workshop: Workshop; rewriter: Rewriter },
): Promise<string | undefined> {
  const { engine, engine: { values } } = workshop;
  const { outputs: { left } } = await engine.obtain({
    key: `conditions ${job.label}`,
    group: "conditions",
    label: `evaluate the conditions of ${job.label}`,
    inputs: { ...jobInputs(job), "a rewriter": rewriter.identity, ...toolInputs(workshop, []) },
    async run() {
      const { cwd, input, reads } = stage(job, workshop);
      const flags = ["-stop-after", "parsing", "-dsource", "-w", "-a"];
      const args = [...flags, "-ppx", ppxArgument(rewriter.command), "-c", "-impl", input];
      const all = [...reads, ...rewriter.command.filter((word) => !word.startsWith("-"))];
      const { success, stderr } = await capture(
        toolCommand(workshop, { tool: "ocamlc", args, cwd, reads: all }),
      );
      // Cache only an error in the text. A crash or a full disk must not be cached.
      if (!success && !/^File "/m.test(stderr)) {
        throw new DkError(`Cannot evaluate the conditions of "${job.label}"`, { output: stderr });
      }
      const outputs: Record<string, string> = {};
      if (success && !stderr.includes("[%%ocaml.error")) {
        outputs.left = values.put(new TextEncoder().encode(stderr));
      }
      return { outputs, notes: {} };
    },
  });
  if (left) return new TextDecoder().decode(values.read(left));
}
