import { HOST_ABI } from "../../base/host.ts";
import { includeFlags } from "../../build/workshop.ts";
import type { Program } from "../program.ts";
import { runStep } from "../run_step.ts";

/** Writes the file `name`, which the host's `ocamlrun` runs, into the empty folder `work`. */
export async function linkBytecode(program: Program, name: string, work: string): Promise<void> {
  const { packages, mode } = program;
  const archives = packages.flatMap((pkg) => pkg.archives.bytecode);
  const args = [
    ...await program.linkInputs({ abi: HOST_ABI, archives }, work),
    ...mode === "Debug" ? ["-g"] : [],
    ...includeFlags(packages),
    ...packages.flatMap(({ linkFlags }) => linkFlags),
  ];
  await runStep(program.ocaml(["ocamlc", ...args, "-o", name], work), `Cannot link ${program.id}`);
}
