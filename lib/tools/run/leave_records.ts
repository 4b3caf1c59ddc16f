import { workingDirectory } from "../../base/env.ts";
import { ownStamp } from "../../launch/own_stamp.ts";
import { recordRun } from "../../launch/record_run.ts";
import type { RunnableProgram } from "../../workspace/build_program.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { writeEditRecord } from "./edit_record.ts";
import { type EngineBuild, makeEditRecord } from "./make_edit_record.ts";

/** A run that has made its program. */
export interface FinishedRun {
  program: RunnableProgram;
  /** Absent if Dune has built the program. */
  built?: EngineBuild;
  /** The arguments of dk that decided the program. */
  prefix: readonly string[];
  /** Whether further arguments would go to the script. */
  open: boolean;
}

/** Writes what the next run with the same prefix can use: a warm record, an edit record or both. */
export function leaveRecords(
  workspace: Workspace,
  { program, built, prefix, open }: FinishedRun,
): void {
  const { witness, settings: { dataHome } } = workspace;
  // A /proc path stands in for a working directory that is not UTF-8, and dies with this process.
  if (workingDirectory().startsWith("/proc/")) return;
  const own = ownStamp(built?.analysis.units.map(({ library }) => library) ?? []);
  if (!own) return;
  const forEdits = built && makeEditRecord(workspace, built);
  if (forEdits) writeEditRecord({ ...forEdits, own }, { prefix, open });
  const { observations, repeatable } = witness;
  if (repeatable) recordRun({ ...program, open, observations, own }, { dataHome, prefix });
}
