import type { Analysis } from "../analysis/analysis.ts";
import type { Backend } from "../build/workshop.ts";
import { type BuildMode, buildOptions, Program } from "../shipping/program.ts";
import { runtimeSettings } from "./launch_of.ts";
import type { Workspace } from "./workspace.ts";

/** How a script is compiled for one target. */
export interface CompileOptions {
  abi: string;
  backend: Backend;
  mode: BuildMode;
  /** Repeats no warnings. */
  quiet: boolean;
}

/** Compiles a script that is to be shipped. */
export function compileProgram(
  workspace: Workspace,
  analysis: Analysis,
  { abi, backend, quiet, mode }: CompileOptions,
): Promise<Program> {
  const { dataHome } = workspace.settings;
  const options = buildOptions(analysis.toolchain, backend, mode);
  const builder = workspace.builder(analysis, { ...options, warnings: quiet ? "none" : "fresh" });
  // The other settings describe the author's machine.
  const { tool, version } = runtimeSettings(workspace.settings);
  const state = { tool: tool!, version: version! };
  return Program.compile(builder, { abi, mode, dataHome, state });
}
