import { report } from "../base/report.ts";
import { HeadStart } from "../build/head_start.ts";
import { startProgram } from "../launch/start_program.ts";
import type { Prefix } from "../launch/warm_run.ts";
import { rebuildQuickly } from "../tools/run/quick_rebuild.ts";

/**
 * Runs a command line that has been run before and is no longer warm, and gives dk's exit status.
 * It does not throw.
 *
 * @param how.prefixes The starts of the command line that have an edit record.
 */
export async function runAfterEdit(
  args: string[],
  { prefixes, runFully }: {
    prefixes: readonly Prefix[];
    runFully(args: string[], headStart?: HeadStart): Promise<number>;
  },
): Promise<number> {
  try {
    const result = await rebuildQuickly(args, prefixes);
    if (result && !(result instanceof HeadStart)) return await startProgram(result);
    await using headStart = result;
    return await runFully(args, headStart);
  } catch (error) {
    return report(error);
  }
}
