import { ocamlString } from "../base/ocaml_string.ts";
import { VERSION } from "../base/version.ts";
import type { Package, Toolchain } from "../toolchain/toolchain.ts";

/** A build mode, as `-O` names it. */
export type Mode = "Debug" | "ReleaseSmall" | "ReleaseWithDebugInfo";

/** A compiled script, for bytecode or for native code, that is ready to be linked. */
export interface Program {
  /** The id of the entry module. */
  readonly id: string;
  readonly toolchain: Toolchain;
  /** In link order. */
  readonly packages: readonly Package[];
  /** The object of `DkRuntime_Std.State`, with its interface beside it. */
  readonly state: string;
  /** The script's objects in link order, each with its module id. */
  readonly units: readonly { id: string; object: string }[];
  readonly mode: Mode;
  /** The id of the tool that builds it, such as `StdStd_Std.Exe`. */
  readonly tool: string;
}

/**
 * Writes into `work` the modules that start and end a program for `abi`, and returns the
 * compiler's arguments that link them around the packages' `archives` and the script.
 */
export function linkInputs(
  program: Program,
  { abi, archives, work }: { abi: string; archives: readonly string[]; work: string },
): string[] {
  const settings = Object.entries({ abi, tool: program.tool, version: VERSION })
    .map(([key, value]) => `let () = DkRuntime_Std__State.set "${key}" ${ocamlString(value)}\n`);
  const backtraces = program.mode === "Debug" ? "let () = Printexc.record_backtrace true\n" : "";
  Deno.writeTextFileSync(`${work}/dk__prelude.ml`, settings.join("") + backtraces);
  Deno.writeTextFileSync(
    `${work}/dk__finale.ml`,
    `let () = DkRuntime_Std__State.call ${ocamlString(program.id)} "__init"\n`,
  );
  const stateInterface = program.state.replace(/\.\w+$/, ".cmi");
  Deno.copyFileSync(stateInterface, `${work}/dkRuntime_Std__State.cmi`);
  const objects = program.units.map(({ object }) => object);
  return [program.state, "dk__prelude.ml", ...archives, ...objects, "dk__finale.ml"];
}
