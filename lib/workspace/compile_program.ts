import type { Analysis } from "../analysis/analysis.ts";
import { Builder } from "../build/builder.ts";
import type { Backend, Workshop } from "../build/workshop.ts";
import { type BuildMode, buildOptions, Program } from "../shipping/program.ts";
import { runtimeSettings } from "./launch_of.ts";
import type { Settings } from "./settings.ts";
import type { Workspace } from "./workspace.ts";

/** How a script is compiled for one target. */
export interface CompileOptions {
  abi: string;
  backend: Backend;
  mode: BuildMode;
  /** Shows no warnings, because the build of an earlier target has shown them. */
  quiet: boolean;
  /** Whether the toolchain's own C compiler compiles the C stubs. True unless given. */
  withStubs?: boolean;
  /** Finds the `cLibraries` for a toolchain that is not this machine's. */
  cLibraries?: Workshop["ensureCLibraries"];
}

/** The settings that a shipped program keeps. The others describe the author's machine. */
export function shippedState(settings: Settings): Record<string, string> {
  const { tool, version } = runtimeSettings(settings);
  return { tool: tool!, version: version! };
}

/** Compiles a script that is to be shipped. */
export function compileProgram(
  workspace: Workspace,
  analysis: Analysis,
  { abi, backend, quiet, mode, withStubs, cLibraries }: CompileOptions,
): Promise<Program> {
  const { settings, settings: { dataHome } } = workspace;
  const options = buildOptions(analysis.toolchain, backend, mode);
  const usual = workspace.builder(analysis, { ...options, warnings: quiet ? "none" : "fresh" });
  const builder = cLibraries
    ? new Builder(analysis, { ...usual.workshop, ensureCLibraries: cLibraries }, usual.options)
    : usual;
  return Program.compile(builder, {
    abi,
    mode,
    dataHome,
    withStubs,
    state: shippedState(settings),
  });
}
