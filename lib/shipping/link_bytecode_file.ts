import { stageLink } from "../build/link_inputs.ts";
import type { Program } from "./program.ts";
import { runStep } from "./run_step.ts";

/** Links a bytecode program that the host's `ocamlrun` runs, and returns its path. */
export async function linkBytecodeFile(program: Program): Promise<string> {
  const { files } = await program.link({
    product: "the bytecode file",
    // The file's first line holds the path of the interpreter.
    inputs: { "the compiler's folder": program.toolchain.stdlibDir },
    async run(dir) {
      const args = ["ocamlc", ...stageLink(program.inputs, dir), "-o", "program.bc"];
      await runStep(program.ocaml(args, dir), `Cannot link ${program.name}`);
      return { files: { program: `${dir}/program.bc` } };
    },
  });
  return files.program!;
}
