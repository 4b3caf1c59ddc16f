// A program that Dune builds starts with the same code as any script. That code is compiled once
// into a findlib package, which the mirror's dune file lists first among the program's libraries.

import { checksum } from "../base/cache_file.ts";
import { areaOf } from "../base/data_home.ts";
import { DkError } from "../base/errors.ts";
import { statIfExists } from "../base/files.ts";
import { capture } from "../base/process.ts";
import { makeScratch } from "../base/scratch.ts";
import { RUNTIME_UNIT } from "../analysis/runtime_unit.ts";
import { type PlanOptions, preludeOf } from "../build/link_plan.ts";
import runtimeFiles from "../bundled/DkRuntime_Std/files.ts";
import type { Toolchain } from "../toolchain/toolchain.ts";

/** The findlib name of the start-up code. */
export const START_UP_PACKAGE = "dk-start-up";

const META = 'archive(byte) = "start_up.cma"\narchive(native) = "start_up.cmxa"\n';

/** Compiles the start-up code unless it is cached, and returns the folder to add to `OCAMLPATH`. */
export async function compileStartUp(
  toolchain: Toolchain,
  { dataHome, plan }: { dataHome: string; plan: PlanOptions },
): Promise<string> {
  const sources = {
    [`${RUNTIME_UNIT}.ml`]: runtimeFiles["State.ml"],
    "Dk_start_up.ml": preludeOf({ name: RUNTIME_UNIT }, plan),
  };
  const compilers = [["ocamlc", "cma"], ["ocamlopt", "cmxa"]].filter(([c]) =>
    toolchain.program(c!)
  );
  const key = checksum(JSON.stringify([toolchain.identity, compilers, sources]));
  const root = `${areaOf(dataHome, "dune")}/start-up-${key}`;
  if (statIfExists(root)) return root;

  using scratch = makeScratch(dataHome);
  const cwd = `${scratch.path}/root/${START_UP_PACKAGE}`;
  Deno.mkdirSync(cwd, { recursive: true });
  for (const [name, text] of Object.entries({ ...sources, META })) {
    Deno.writeTextFileSync(`${cwd}/${name}`, text);
  }
  for (const [compiler, extension] of compilers) {
    const { success, stderr } = await capture({
      program: toolchain.program(compiler!)!,
      args: ["-w", "-a", "-a", "-linkall", "-o", `start_up.${extension}`, ...Object.keys(sources)],
      cwd,
      env: { ...toolchain.env, OCAMLPARAM: "_" },
    });
    if (!success) throw new DkError("Cannot compile dk's start-up code", { output: stderr });
  }
  Deno.mkdirSync(areaOf(dataHome, "dune"), { recursive: true });
  try {
    Deno.renameSync(`${scratch.path}/root`, root);
  } catch (error) {
    // It is no error if another dk process has just published the same folder.
    if (!statIfExists(root)) throw error;
  }
  return root;
}
