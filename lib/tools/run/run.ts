import { SourceChanged } from "../../analysis/source_reader.ts";
import { getEnv } from "../../base/env.ts";
import { startProgram } from "../../launch/start_program.ts";
import { buildProgram } from "../../workspace/build_program.ts";
import { programOf } from "../../workspace/dune.ts";
import { generating } from "../../workspace/generating.ts";
import type { Settings } from "../../workspace/settings.ts";
import { openWorkspace } from "../../workspace/workspace.ts";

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
  let libraries: string[] = [];
  const program = await programOf(workspace, async () => {
    const analysis = await workspace.analyze(settings.entry);
    libraries = analysis.units.map(({ library }) => library);
    return await generating(workspace, analysis, () => buildProgram(workspace, analysis));
  });
  await workspace.save();
  if (warmPrefix && witness.repeatable) {
    const { recordRun } = await import("../../launch/record_run.ts");
    const record = { ...program, open: warmPrefix.open, observations: witness.observations };
    recordRun(record, { dataHome, prefix: Deno.args.slice(0, warmPrefix.length), libraries });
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
