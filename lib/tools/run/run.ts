import { SourceChanged } from "../../analysis/source_reader.ts";
import { getEnv } from "../../base/env.ts";
import { startProgram } from "../../launch/start_program.ts";
import { buildProgram } from "../../workspace/build_program.ts";
import { programOf } from "../../workspace/dune.ts";
import { generating } from "../../workspace/generating.ts";
import type { Settings } from "../../workspace/settings.ts";
import { openWorkspace } from "../../workspace/workspace.ts";
import type { EngineBuild } from "./make_edit_record.ts";

const ATTEMPTS = 3;

/** What Run takes beside the shared settings. */
export interface RunSettings {
  watch: boolean;
  /**
   * How many of dk's own arguments decide the program, and whether all later ones would go to the
   * script. The next run with the same start is warm. Absent when no warm run may be recorded.
   */
  warmPrefix?: { length: number; open: boolean };
}

/** Builds the wrapper's checker while the script is built, so that the first run hardly waits. */
async function buildChecker(dataHome: string): Promise<void> {
  await (await import("../../launch/checker/build_checker.ts")).buildChecker(dataHome);
}

async function attempt(settings: Settings, { warmPrefix }: RunSettings): Promise<number> {
  const { witness, dataHome, args } = settings;
  await using workspace = await openWorkspace(settings);
  const checker = warmPrefix && getEnv("DKCODER_CHECKER") ? buildChecker(dataHome) : undefined;
  await using _ = { [Symbol.asyncDispose]: async () => await checker };
  let built: EngineBuild | undefined;
  const program = await programOf(workspace, async () => {
    const analysis = await workspace.analyze(settings.entry);
    const program = await generating(workspace, analysis, () => buildProgram(workspace, analysis));
    return (built = { analysis, program }).program;
  });
  // The script must not inherit a compiler as its child.
  await settings.headStart?.[Symbol.asyncDispose]();
  await workspace.save();
  if (warmPrefix && witness.isComplete) {
    const { leaveRecords } = await import("./leave_records.ts");
    const prefix = Deno.args.slice(0, warmPrefix.length);
    leaveRecords(workspace, { program, built, prefix, open: warmPrefix.open });
  }
  await checker;
  return await startProgram({ launch: program.launch, args, lease: workspace.lease });
}

/** Builds a script and runs it. Returns its exit status only where dk cannot `exec` it. */
export async function run(settings: Settings, own: RunSettings): Promise<number> {
  if (own.watch) return await (await import("../watch/watch.ts")).watchScript(settings);
  for (let attempts = 1;; attempts++) {
    try {
      return await attempt(settings, own);
    } catch (error) {
      if (!(error instanceof SourceChanged) || attempts === ATTEMPTS) throw error;
    }
  }
}
