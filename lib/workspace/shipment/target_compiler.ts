import type { Analysis } from "../../analysis/analysis.ts";
import { DkError } from "../../base/errors.ts";
import { HOST_ABI } from "../../base/host.ts";
import type { BuildMode, Program } from "../../shipping/program.ts";
import { type CompileOptions, compileProgram } from "../compile_program.ts";
import { generating } from "../generating.ts";
import type { Workspace } from "../workspace.ts";

/** How one target is compiled. */
export interface TargetOptions extends Omit<CompileOptions, "mode" | "quiet"> {
  /** Another workspace than the user's, which has another compiler. */
  workspace?: Workspace;
}

/** A target's bytecode, and what it came from. */
export interface Portable {
  workspace: Workspace;
  analysis: Analysis;
  program: Program;
}

/** Analyses and compiles the workspace's entry for one target after another. */
export class TargetCompiler {
  readonly workspace: Workspace;
  readonly mode: BuildMode;
  /** The id of the entry module, once it is known. */
  id?: string;
  #hasWarned = false;
  #hasGenerated = false;

  constructor(workspace: Workspace, mode: BuildMode) {
    this.workspace = workspace;
    this.mode = mode;
  }

  /** Analyses the script as it is on a target, whose variants may need other packages. */
  async analyze(target: string, workspace: Workspace = this.workspace): Promise<Analysis> {
    const analysis = await workspace.analyze(workspace.settings.entry, { target });
    this.id = analysis.entries[0]!.id;
    return analysis;
  }

  /** Compiles an analysis. Only the first target shows warnings. */
  async compile(analysis: Analysis, target: TargetOptions): Promise<Program> {
    const { workspace = this.workspace, ...how } = target;
    const options = { ...how, mode: this.mode, quiet: this.#hasWarned };
    const compile = (): Promise<Program> => compileProgram(workspace, analysis, options);
    // Editor and Dune files are generated once and, without `--generator`, only for the host's
    // target.
    const generates = !this.#hasGenerated && workspace === this.workspace &&
      (how.abi === HOST_ABI || workspace.settings.generator !== undefined);
    this.#hasGenerated ||= generates;
    const program = await (generates ? generating(workspace, analysis, compile) : compile());
    this.#hasWarned = true;
    return program;
  }

  /** Compiles a target's OCaml to bytecode, with another compiler if it turns out to need one. */
  async portable(abi: string, workspace: Workspace = this.workspace): Promise<Portable> {
    for (;;) {
      const analysis = await this.analyze(abi, workspace);
      try {
        const options = { abi, backend: "bytecode", withStubs: false, workspace } as const;
        return { workspace, analysis, program: await this.compile(analysis, options) };
      } catch (error) {
        if (!(error instanceof DkError && await workspace.compiler.moveFor(error))) throw error;
      }
    }
  }
}
