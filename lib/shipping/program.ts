import type { Analysis } from "../analysis/analysis.ts";
import { initCall, RUNTIME_UNIT } from "../analysis/header.ts";
import { areaOf } from "../base/data_home.ts";
import { DkError } from "../base/errors.ts";
import { ocamlString } from "../base/ocaml_string.ts";
import type { Command } from "../base/process.ts";
import type { Builder, BuildOptions } from "../build/builder.ts";
import { type Backend, toolCommand } from "../build/workshop.ts";
import type { Package, Toolchain } from "../toolchain/toolchain.ts";

/** A build mode, as `-O` names it. */
export type BuildMode = "Debug" | "ReleaseSmall" | "ReleaseWithDebugInfo";

/** What decides a shipped program beside its sources. */
export interface ProgramOptions {
  mode: BuildMode;
  /** What `DkRuntime_Std.State.get` answers, but for the ABI. */
  state: Readonly<Record<string, string>>;
  dataHome: string;
}

/** How a script is compiled for shipping. No mode has `-unsafe` or `-noassert`. */
export function buildOptions(
  toolchain: Toolchain,
  backend: Backend,
  mode: BuildMode,
): BuildOptions {
  const options = { backend, reproducible: true };
  // Bytecode has no symbols for a debugger: its debug information serves only backtraces.
  if (backend === "bytecode") return { ...options, debug: mode === "Debug" };
  const sections = toolchain.config.function_sections === "true" ? ["-function-sections"] : [];
  const flags = mode === "Debug" ? ["-inline", "0"] : ["-compact", ...sections];
  return { ...options, debug: mode !== "ReleaseSmall", flags };
}

/** A script that is compiled, to bytecode or to native code, and ready to be linked. */
export class Program {
  readonly analysis: Analysis;
  /** The id of the entry module. */
  readonly id: string;
  readonly toolchain: Toolchain;
  /** In link order. */
  readonly packages: readonly Package[];
  readonly mode: BuildMode;
  readonly dataHome: string;
  readonly #builder: Builder;
  readonly #state: ProgramOptions["state"];

  private constructor(builder: Builder, { mode, state, dataHome }: ProgramOptions) {
    this.analysis = builder.analysis;
    this.id = builder.analysis.entries[0]!.id;
    ({ toolchain: this.toolchain, packages: this.packages } = builder.analysis);
    this.mode = mode;
    this.dataHome = dataHome;
    this.#builder = builder;
    this.#state = state;
  }

  /** Compiles the builder's entry. Throws a `DkError` if the compiler refuses it. */
  static async compile(builder: Builder, options: ProgramOptions): Promise<Program> {
    const { id, implementation } = builder.analysis.entries[0]!;
    if (!implementation) {
      throw new DkError(`${id} has only an interface, so there is nothing to ship`, {
        hint: "Add its .ml file",
      });
    }
    await builder.compileAll();
    return new Program(builder, options);
  }

  /** Makes an empty folder, which lasts until the build ends. */
  makeFolder(): string {
    return this.#builder.workshop.makeFolder();
  }

  /** A command for one of the compiler's programs, whose output does not depend on `cwd`. */
  ocaml([tool, ...args]: readonly string[], cwd: string): Command {
    const reads = [areaOf(this.dataHome, "targets"), ...this.packages.map(({ dir }) => dir)];
    return toolCommand(this.#builder.workshop, { tool: tool!, args, cwd, reads });
  }

  /**
   * Puts the script's objects into `work`, with the modules that start and end it on `abi`. Gives
   * the compiler's arguments that link them with the packages' `archives`.
   */
  async linkInputs(
    { abi, archives }: { abi: string; archives: readonly string[] },
    work: string,
  ): Promise<string[]> {
    const staged = await this.#builder.stage(work);
    const [state, ...objects] = staged.map((path) => path.slice(work.length + 1));
    const prelude = Object.entries({ ...this.#state, abi })
      .map(([key, value]) => `${RUNTIME_UNIT}.set "${key}" ${ocamlString(value)}`);
    if (this.mode === "Debug") prelude.push("Stdlib.Printexc.record_backtrace true");
    const glue = (stem: string, actions: string[]): string => {
      const name = `DkRuntime_Std__${stem}.ml`;
      Deno.writeTextFileSync(`${work}/${name}`, `let () = ${actions.join(";\n")}\n`);
      return name;
    };
    const finale = [initCall(this.id)];
    // A file of arguments has no limit on its length.
    Deno.writeTextFileSync(`${work}/objects`, objects.map((name) => `${name}\0`).join(""));
    const script = ["-args0", "objects"];
    return [state!, glue("Launch", prelude), ...archives, ...script, glue("Finale", finale)];
  }
}
