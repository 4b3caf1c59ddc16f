import type { Analysis } from "../analysis/analysis.ts";
import { SourceChanged } from "../analysis/source_reader.ts";
import { areaOf } from "../base/data_home.ts";
import { DkError } from "../base/errors.ts";
import { statIfExists } from "../base/files.ts";
import { HOST_ABI } from "../base/host.ts";
import { log } from "../base/log.ts";
import type { BuildOptions } from "../build/builder.ts";
import { link } from "../build/link.ts";
import { planLink } from "../build/link_plan.ts";
import type { Launch } from "../launch/launch.ts";
import type { RunRecord } from "../launch/warm_run.ts";
import type { Package, Toolchain } from "../toolchain/toolchain.ts";
import type { Settings } from "./settings.ts";
import type { Workspace } from "./workspace.ts";

/** A program that is ready to run, and for `auto` when to build it anew. */
export type RunnableProgram = Pick<RunRecord, "launch" | "timeLog">;

// A program adds one byte to its time log for each tick of processor time that it uses.
const TICK_MS = 10;

/** About how much processor time a native build takes, fitted to OCaml 4.13 on x86-64. */
function nativeBuildTicks({ units }: Analysis): number {
  const compiling = units.reduce((ms, unit) => ms + 15 + (unit.implementation?.size ?? 0) / 70, 0);
  return Math.ceil((150 + compiling) / TICK_MS);
}

function bytecodeOnlyPackage({ packages }: Analysis): string | undefined {
  return packages.find(({ archives }) => archives.bytecode[0] && !archives.native[0])?.name;
}

/** What `DkRuntime_Std.State.get` answers in a program that dk starts. */
export function runtimeSettings(settings: Settings): Record<string, string> {
  const { dialect, envUrlBase } = settings;
  return {
    "abi": HOST_ABI,
    "project-dir": settings.projectDir,
    "assets-dir": areaOf(settings.dataHome, "assets"),
    "tool": settings.toolId,
    "version": `${dialect.major}.${dialect.minor}`,
    ...envUrlBase && { "env-url-base": envUrlBase },
  };
}

function linkWith(
  workspace: Workspace,
  analysis: Analysis,
  options: BuildOptions,
): Promise<string> {
  const plan = planLink(analysis, { entry: analysis.entries[0], settings: "from dk" });
  return link(workspace.builder(analysis, options), plan);
}

/** The native program that replaces a bytecode one, or `undefined` if none can be built. */
async function promote(
  workspace: Workspace,
  analysis: Analysis,
  timeLog: string,
): Promise<string | undefined> {
  if (bytecodeOnlyPackage(analysis) || !analysis.toolchain.program("ocamlopt")) return;
  const { id } = analysis.entries[0]!, announced = `${timeLog}.announced`;
  const isNews = !statIfExists(announced);
  if (isNews) {
    log.info(`Moving ${id} to native code, as it has run for longer than that takes to build`);
    Deno.writeTextFileSync(announced, "");
  }
  try {
    return await linkWith(workspace, analysis, { backend: "native", warnings: "none" });
  } catch (error) {
    if (!(error instanceof DkError) || error instanceof SourceChanged) throw error;
    if (isNews) log.warn(`${id} stays bytecode; --backend=native shows why it cannot move`);
  }
}

/** A program in the value store, whose plan has the settings `"from dk"`. */
export interface LinkedProgram {
  readonly hash: string;
  readonly native: boolean;
  readonly toolchain: Toolchain;
  readonly packages: readonly Package[];
}

/** How to start a program, confined if the workspace is. The script's arguments go after these. */
export function launchOf(
  { settings, engine, sandbox, witness }: Workspace,
  { hash, native, toolchain, packages }: LinkedProgram,
  { argv0, timeLog }: { argv0: string; timeLog?: string },
): Launch {
  const path = engine.values.pathOf(hash);
  witness.published(path);
  const pairs = Object.entries({
    ...runtimeSettings(settings),
    ...timeLog && { "time-log": timeLog },
  });
  const args = ["--dk-launch", String(pairs.length), ...pairs.flat(), argv0];
  const env = { ...toolchain.runEnv, ...settings.scriptEnv };
  const command = native
    ? { program: path, args, env }
    : { program: toolchain.program("ocamlrun")!, args: [path, ...args], env };
  const read = [path, ...packages.map(({ dir }) => dir)];
  return { ...sandbox?.script(command, { toolchain, read }) ?? command, native };
}

/**
 * Builds the entry of an analysis with the backend that the settings choose.
 *
 * @throws {DkError} If it cannot be built.
 */
export async function buildProgram(
  workspace: Workspace,
  analysis: Analysis,
): Promise<RunnableProgram> {
  const { settings, project } = workspace, { toolchain } = analysis;
  const entry = analysis.entries[0]!;
  if (!entry.implementation) {
    throw new DkError(`${entry.id} has only an interface, so there is nothing to run`, {
      hint: "Add its .ml file",
    });
  }
  const backend = settings.backend ?? project.config.backend ?? "auto";
  let native = backend === "native";
  const obstacle = native && bytecodeOnlyPackage(analysis);
  if (obstacle) {
    throw new DkError(`The package ${obstacle} has no native code`, {
      hint: "Use --backend=bytecode",
    });
  }
  let hash = await linkWith(workspace, analysis, { backend: native ? "native" : "bytecode" });
  let timeLog: RunnableProgram["timeLog"];
  if (backend === "auto") {
    const dir = areaOf(settings.dataHome, "launch");
    Deno.mkdirSync(dir, { recursive: true });
    timeLog = { path: `${dir}/${hash}.cpu`, limit: nativeBuildTicks(analysis) };
    if ((statIfExists(timeLog.path)?.size ?? 0) >= timeLog.limit) {
      const promoted = await promote(workspace, analysis, timeLog.path);
      [hash, native, timeLog] = [promoted ?? hash, promoted !== undefined, undefined];
    }
  }

  const argv0 = settings.entryAsTyped || entry.id;
  const program = { hash, native, toolchain, packages: analysis.packages };
  return { launch: launchOf(workspace, program, { argv0, timeLog: timeLog?.path }), timeLog };
}
