import { type Content, contentOf } from "../../analysis/content.ts";
import { MAX_SOURCE_BYTES } from "../../analysis/limits.ts";
import type { PreprocessorJob } from "../../analysis/source_reader.ts";
import { fromBinaryString, toBinaryString } from "../../base/bytes.ts";
import { DkError } from "../../base/errors.ts";
import { join } from "../../base/path.ts";
import { capture } from "../../base/process.ts";
import { displayPath } from "../../build/display_name.ts";
import { KEEPS_WARNINGS, warningsIn } from "../../build/tool_messages.ts";
import { toolInputs, type Workshop } from "../../build/workshop.ts";
import { ensureProgram } from "../../toolchain/ensure_program.ts";
import type { ToolchainRequest } from "../../toolchain/toolchain.ts";
import { jobInputs, stage } from "./stage.ts";

const OUTPUT = "dk-cppo-output";

type CppoJob = PreprocessorJob & { path: string };

/** cppo's messages, in the compiler's format and with the user's paths in place of the copies'. */
function citeOriginals(messages: string, { job, input }: { job: CppoJob; input: string }): string {
  const paths = new Map([[input, job.path], ...job.files.map((f) => [f.label, f.path] as const)]);
  return messages.replace(
    /^(?:Error: |Warning: )?File "(?:\.\/)?([^"\n]*)"(.*?):?$/gm,
    (whole, name, rest) => {
      const path = paths.get(name) ?? paths.get(`./${name}`);
      return path ? `File "${displayPath(path)}"${rest}:` : whole;
    },
  );
}

/**
 * Passes a source through cppo, which is installed if need be, unless a trace has the result.
 *
 * @throws {DkError} If cppo rejects the source or cannot be installed.
 */
export async function runCppo(
  job: CppoJob,
  { workshop, request }: { workshop: Workshop; request: ToolchainRequest },
): Promise<Content> {
  const { toolchain, engine, engine: { values } } = workshop, { label, path } = job;
  const cppo = await ensureProgram(toolchain, "cppo", request);
  let isFresh = false;
  const { outputs, notes } = await engine.obtain({
    key: `cppo ${label}`,
    group: "cppo",
    label: `preprocess ${label}`,
    inputs: {
      ...jobInputs(job),
      cppo: cppo.identity,
      ...KEEPS_WARNINGS,
      ...toolInputs(workshop, []),
    },
    async run() {
      isFresh = true;
      const { cwd, input, reads } = stage(job, workshop), output = join(cwd, OUTPUT);
      const args = ["-V", `OCAML:${toolchain.version}`, "-o", OUTPUT, input];
      const command = { program: cppo.path, args, cwd, env: { ...cppo.env } };
      const { success, stderr } = await capture(workshop.confine(command, [cppo.path, ...reads]));
      if (!success) {
        throw new DkError(`cppo refuses "${displayPath(path)}"`, {
          output: citeOriginals(stderr, { job, input }),
          place: { path },
        });
      }
      if (Deno.statSync(output).size > MAX_SOURCE_BYTES) {
        const limit = `the limit of ${MAX_SOURCE_BYTES >> 20} MiB a source`;
        throw new DkError(`After cppo it is over ${limit}`, {
          location: { path },
          hint: "Split it",
        });
      }
      const text = toBinaryString(Deno.readFileSync(output));
      // Line directives must name a file by its label, and cppo puts "./" before an included one.
      const relabelled = text.replace(
        /^(# \d+ ")(?:\.\/)+/gm,
        label.startsWith("/") ? "$1/" : "$1",
      );
      const outputs = { text: values.put(fromBinaryString(relabelled)) };
      return { outputs, notes: { ...stderr && { warnings: stderr } } };
    },
  });
  const warnings = warningsIn(notes.warnings ?? "", { files: [job, ...job.files], isFresh });
  return { ...contentOf(values.read(outputs.text!)), warnings };
}
