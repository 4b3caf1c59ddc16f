import { areaOf } from "../base/data_home.ts";
import { DkError } from "../base/errors.ts";
import { codeIdentity } from "../base/own_code.ts";
import type { Command } from "../base/process.ts";
import type { Builder, BuildOptions } from "../build/builder.ts";
import { displayName } from "../build/display_name.ts";
import { type Linker, linkWith } from "../build/link.ts";
import { compilePlan, type LinkInputs } from "../build/link_inputs.ts";
import { type LinkPlan, planLink, type PlanOptions } from "../build/link_plan.ts";
import { type Backend, toolCommand } from "../build/workshop.ts";
import type { Toolchain } from "../toolchain/toolchain.ts";
import type { Needs } from "./publish.ts";

/**
 * Links Printexc, which then reports an uncaught exception. The runtime's own report would not find
 * the debug information of an executable that holds its bytecode.
 */
const PRINTS_BACKTRACES = "let () = Stdlib.ignore (Stdlib.Printexc.backtrace_status ())\n";

/** A build mode, as `-O` names it. */
export type BuildMode = "Debug" | "ReleaseSmall" | "ReleaseWithDebugInfo";

/** What decides a shipped program beside its sources. */
export interface ProgramOptions {
  abi: string;
  mode: BuildMode;
  /** What `DkRuntime_Std.State.get` returns, apart from the ABI. */
  state: Readonly<Record<string, string>>;
  dataHome: string;
  /** Whether the toolchain's own C compiler compiles the C stubs. True unless given. */
  withStubs?: boolean;
}

/** An executable that has been built. */
export interface Executable {
  content: Uint8Array;
  /** For Windows, the content of its `.pdb` file, if the build mode keeps symbols. */
  symbols?: Uint8Array;
  /** Known for native code. */
  needs?: Needs;
  /** The toolchain that linked it, if it is native code. */
  toolchain?: Toolchain;
}

/** The results of a link. */
export interface Linked {
  /** Paths in the value store, by the names that the linker gave. */
  files: Readonly<Record<string, string>>;
  notes: Readonly<Record<string, string>>;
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

/** What a shipped program does as it starts. */
export function startUpOf({ abi, mode, state }: Omit<ProgramOptions, "dataHome">): PlanOptions {
  return { settings: { ...state, abi }, backtraces: mode === "Debug" };
}

/** A script that is compiled for one target, to bytecode or to native code, and can be linked. */
export class Program {
  /** The id of the entry module. */
  readonly id: string;
  /** What messages call the entry. */
  readonly name: string;
  readonly abi: string;
  readonly mode: BuildMode;
  readonly dataHome: string;
  readonly toolchain: Toolchain;
  readonly plan: LinkPlan;
  readonly inputs: LinkInputs;

  private constructor(inputs: LinkInputs, options: ProgramOptions) {
    ({ abi: this.abi, mode: this.mode, dataHome: this.dataHome } = options);
    this.id = inputs.plan.entry!.id;
    this.name = displayName(inputs.plan.entry!);
    this.toolchain = inputs.stubs?.toolchain ?? inputs.builder.workshop.toolchain;
    this.plan = inputs.plan;
    this.inputs = inputs;
  }

  /** Compiles the builder's entry. Throws a `DkError` if the compiler refuses it. */
  static async compile(builder: Builder, options: ProgramOptions): Promise<Program> {
    const entry = builder.analysis.entries[0]!;
    if (!entry.implementation) {
      throw new DkError(
        `${displayName(entry)} has only an interface, so there is nothing to ship`,
        {
          hint: "Add its .ml file",
        },
      );
    }
    const startUp = startUpOf(options), isBytecode = builder.options.backend === "bytecode";
    const prelude = isBytecode && startUp.backtraces ? PRINTS_BACKTRACES : undefined;
    const plan = planLink(builder.analysis, { entry, ...startUp, prelude });
    return new Program(await compilePlan(builder, plan, { withStubs: options.withStubs }), options);
  }

  /** Makes an empty folder, which lasts until the build ends. */
  makeFolder(): string {
    return this.inputs.builder.workshop.makeFolder();
  }

  /** The folders that the sandbox must let this program's compilers and linkers read. */
  get readable(): string[] {
    return [
      ...(["targets", "toolchains"] as const).map((area) => areaOf(this.dataHome, area)),
      ...this.plan.packages.map(({ dir }) => dir),
    ];
  }

  /** A command for one of the compiler's programs, whose output does not depend on `cwd`. */
  ocaml([tool, ...args]: readonly string[], cwd: string): Command {
    const workshop = { ...this.inputs.builder.workshop, toolchain: this.toolchain };
    return toolCommand(workshop, { tool: tool!, args, cwd, reads: this.readable });
  }

  /** Runs a linker, unless its results are cached. */
  async link(linker: Linker): Promise<Linked> {
    const inputs = {
      "dk's linker": codeIdentity(["shipping"]),
      "the build mode": this.mode,
      ...linker.inputs,
    };
    const { outputs, notes } = await linkWith(this.inputs, { ...linker, inputs });
    const { values } = this.inputs.builder.workshop.engine;
    const paths = Object.entries(outputs).map(([name, hash]) => [name, values.pathOf(hash)]);
    return { files: Object.fromEntries(paths), notes };
  }
}
