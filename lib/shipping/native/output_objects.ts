import { stageLink } from "../../build/link_inputs.ts";
import type { Program } from "../program.ts";
import { runStep } from "../run_step.ts";

/**
 * Prepares a native program for the C linker in the empty folder `work`. Returns the name of one
 * object with all its OCaml code, the packages' included, and then the names of the script's C stub
 * objects. The units in `last` run after the program's own.
 */
export async function outputObjects(
  program: Program,
  work: string,
  last: readonly string[] = [],
): Promise<string[]> {
  const args = [
    "ocamlopt",
    "-output-obj",
    ...stageLink(program.inputs, work),
    ...last,
    "-o",
    "dk_script.o",
  ];
  await runStep(program.ocaml(args, work), `Cannot link ${program.name}`);
  return ["dk_script.o", ...program.inputs.stubs?.objects.keys() ?? []];
}
