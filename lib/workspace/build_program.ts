import type { Analysis } from "../analysis/analysis.ts";
import { SourceChanged } from "../analysis/source_reader.ts";
import { DkError } from "../base/errors.ts";
import { isReadOnly } from "../base/files.ts";
import { log } from "../base/log.ts";
import type { BuildOptions } from "../build/builder.ts";
import type { Compilation } from "../build/compile_task.ts";
import { type LinkedProgram, linkProgram } from "../build/link.ts";
import { type LinkPlan, planLink } from "../build/link_plan.ts";
import { displayName } from "../build/display_name.ts";
import { ValueLost } from "../engine/value_store.ts";
import type { RunRecord } from "../launch/warm_run.ts";
import { Heaviness, type Weight, weightOf } from "./heaviness.ts";
import { launchOf } from "./launch_of.ts";
import type { Workspace } from "./workspace.ts";

/**
 * A program that is ready to run and, for `--backend=auto`, the time log that triggers a rebuild.
 */
export type RunnableProgram = Pick<RunRecord, "launch" | "timeLog">;

/** A linked program, and the compilations that it is made of. */
export interface Build extends LinkedProgram {
  /** Each with the hash of the `.cmi` that it made, if it made one. */
  readonly compilations: ReadonlyMap<Compilation, string | undefined>;
}

/** A program that dk's own engine has built. */
export interface BuiltProgram extends RunnableProgram {
  readonly build: Build;
  /** Present if the backend was chosen from the processor time of earlier runs. */
  readonly choice?: { readonly weight: Weight; readonly timeLog: string };
}

/** One entry of an analysis, to be built with either backend. */
interface Script {
  readonly workspace: Workspace;
  readonly analysis: Analysis;
  readonly plan: LinkPlan;
}

function bytecodeOnlyPackage({ packages }: LinkPlan): string | undefined {
  return packages.find(({ archives }) => archives.bytecode[0] && !archives.native[0])?.name;
}

async function build(
  { workspace, analysis, plan }: Script,
  options: BuildOptions,
): Promise<Build> {
  async function attempt(trustsLedger: boolean): Promise<Build> {
    const compilations = new Map<Compilation, string | undefined>();
    const builder = workspace.builder(analysis, { ...options, trustsLedger, compilations });
    return { ...await linkProgram(builder, plan), compilations };
  }
  try {
    return await attempt(true);
  } catch (error) {
    if (!(error instanceof ValueLost)) throw error;
    return await attempt(false);
  }
}

/** Builds a heavy script as native code, or as bytecode if only that succeeds. */
async function buildHeavy(script: Script, { isMoving }: Heaviness): Promise<Build> {
  const name = displayName(script.plan.entry!), shownWarnings = new Set<string>();
  if (isMoving) {
    log.info(`Moving ${name} to native code, as it has run for longer than that takes to build`);
  }
  let reason = "--backend=native shows why it cannot move";
  try {
    return await build(script, { backend: "native", shownWarnings });
  } catch (error) {
    if (isReadOnly(error)) reason = "the data home is read-only";
    else if (!(error instanceof DkError) || error instanceof SourceChanged) throw error;
  }
  // A compile error in the script fails the bytecode build too, and is reported from there.
  const program = await build(script, { backend: "bytecode", shownWarnings });
  log.warn(`${name} stays bytecode; ${reason}`);
  return program;
}

/**
 * Builds the entry of an analysis with the backend that the settings choose.
 *
 * @throws {DkError} If it cannot be built.
 */
export async function buildProgram(
  workspace: Workspace,
  analysis: Analysis,
): Promise<BuiltProgram> {
  const { settings, project } = workspace, entry = analysis.entries[0]!;
  if (!entry.implementation) {
    throw new DkError(`${displayName(entry)} has only an interface, so there is nothing to run`, {
      hint: "Add its .ml file",
    });
  }
  const plan = planLink(analysis, { entry, settings: "from dk" });
  const script = { workspace, analysis, plan }, argv0 = settings.entryAsTyped || entry.id;
  const chosen = settings.backend ?? entry.implementation.settings?.backend?.text ??
    project.config.backend ?? "auto";
  const obstacle = bytecodeOnlyPackage(plan);
  if (chosen === "native" && obstacle) {
    throw new DkError(`The package ${obstacle} has no native code`, {
      hint: "Use --backend=bytecode",
    });
  }
  // A program can load only plugins of its own backend, so `auto` must never switch such a program.
  if (chosen !== "auto" || obstacle || plan.loadsCode || !analysis.toolchain.program("ocamlopt")) {
    const program = await build(script, { backend: chosen === "native" ? "native" : "bytecode" });
    return { launch: launchOf(workspace, program, { argv0 }), build: program };
  }
  const weight = weightOf(analysis), heaviness = new Heaviness(weight, settings.dataHome);
  const program = heaviness.wanted === "native"
    ? await buildHeavy(script, heaviness)
    : await build(script, { backend: "bytecode" });
  const { path, limit } = heaviness.settle(program.native ? "native" : "bytecode");
  const launch = launchOf(workspace, program, { argv0, timeLog: path });
  const timeLog = limit === undefined ? undefined : { path, limit };
  return { launch, timeLog, build: program, choice: { weight, timeLog: path } };
}
