import type { Analysis } from "../analysis/analysis.ts";
import { log } from "../base/log.ts";
import type { Backend } from "../build/workshop.ts";
import { type BuildMode, buildOptions, Program } from "../shipping/program.ts";
import { runtimeSettings } from "./build_program.ts";
import type { Workspace } from "./workspace.ts";

/** Compiles a script for Exe or Embed. A `quiet` compilation repeats no warnings. */
export function compileProgram(
  workspace: Workspace,
  analysis: Analysis,
  { backend, quiet, mode }: { backend: Backend; quiet: boolean; mode: BuildMode },
): Promise<Program> {
  const { dataHome } = workspace.settings;
  const options = buildOptions(analysis.toolchain, backend, mode);
  const builder = workspace.builder(analysis, { ...options, warnings: quiet ? "none" : "fresh" });
  // The other settings describe the author's machine.
  const { tool, version } = runtimeSettings(workspace.settings);
  return Program.compile(builder, { mode, dataHome, state: { tool: tool!, version: version! } });
}

/** Says, if `--explain` asks for it, why `what` is linked. */
export function explainLink({ settings }: Workspace, id: string, what: string): void {
  if (settings.explain) log.line(`link ${id}: ${what} is always linked anew`);
}
