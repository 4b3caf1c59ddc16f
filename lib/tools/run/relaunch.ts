// The second half of a quick rebuild: from the compiled sources to a program that is ready to start.

import type { Unit } from "../../analysis/analysis.ts";
import { DkError } from "../../base/errors.ts";
import { readTextIfExists, statIfExists } from "../../base/files.ts";
import { dirname } from "../../base/path.ts";
import type { Witness } from "../../base/witness.ts";
import { linkTask, objectsInput } from "../../build/link_task.ts";
// The link task would load this only after the compiler has ended.
import "../../build/relink.ts";
import type { CompilerAccess } from "../../build/workshop.ts";
import type { Outcome } from "../../engine/trace.ts";
import { syncAnnotations } from "../../generators/annotations.ts";
import type { RunnableProgram } from "../../workspace/build_program.ts";
import { Heaviness, type Weight } from "../../workspace/heaviness.ts";
import type { EditRecord, SavedProgram } from "./edit_record.ts";
import type { EditedSource } from "./edited_sources.ts";

/** A quick rebuild whose sources are being compiled. */
export interface Rebuild {
  readonly record: EditRecord;
  readonly sources: readonly EditedSource[];
  /** The outcome of each source. */
  readonly outcomes: Promise<PromiseSettledResult<Outcome>[]>;
  readonly workshop: CompilerAccess;
  readonly witness: Witness;
}

function reweigh(weight: Weight, sources: readonly EditedSource[]): Weight {
  const hashes = [...weight.hashes];
  let { bytes } = weight;
  for (const { saved, compilation: { source } } of sources) {
    hashes[saved.position!] = source.hash;
    if (!saved.isInterface) bytes += source.size - saved.size;
  }
  return { ...weight, hashes, bytes };
}

/** Tells whether the files for editors are still those that the full run left. */
function areCurrent({ dir, fingerprint }: NonNullable<SavedProgram["editors"]>): boolean {
  return fingerprint !== "" && readTextIfExists(`${dir}/fingerprint`) === fingerprint &&
    statIfExists(`${dirname(dir)}/.merlin`) !== undefined;
}

/**
 * Splices the edited sources into the script's last program. Gives `undefined` if a full run is
 * needed, because the compiler has something to say or the edit affects more than its own code.
 *
 * @throws {DkError} If the program cannot be spliced.
 */
export async function relaunch(
  { recipe, launch, choice, editors, ...saved }: SavedProgram,
  { record, sources, outcomes, workshop, witness }: Rebuild,
): Promise<RunnableProgram | undefined> {
  const { engine, engine: { values } } = workshop;
  const heaviness = choice && new Heaviness(reweigh(choice.weight, sources), record.dataHome);
  if (heaviness?.wanted === "native" || (editors && !areCurrent(editors))) return;

  const last = engine.lastOutcome(recipe)?.outputs.program;
  if (last && sources.length > 0) values.prepareToRewrite(last);

  const files = new Map(saved.files), made = new Map<Unit, Record<string, string>>();
  for (const [i, result] of (await outcomes).entries()) {
    if (result.status === "rejected" || result.value.notes.warnings) return;
    const { outputs } = result.value, { saved: { cmi }, compilation } = sources[i]!;
    if (cmi !== undefined && outputs.cmi !== cmi) return;
    const { unit, interfaces } = compilation;
    if (outputs.cmo) files.set(`${unit.name}.cmo`, outputs.cmo);
    const own = interfaces.find((each) => each.unit === unit);
    made.set(unit, { ...own && { cmi: own.hash }, ...outputs });
  }
  const { outputs } = await engine.obtain(linkTask(
    { ...recipe, inputs: { ...recipe.inputs, ...objectsInput(files) } },
    { files, workshop, runLinker: () => Promise.reject(new DkError("Only the linker can do it")) },
  ));
  if (editors) syncAnnotations(editors.dir, { units: [...made.keys()] }, { made, values });

  const path = values.pathOf(outputs.program!), log = heaviness?.settle("bytecode");
  witness.published(path);
  const renamed = new Map([[saved.path, path], [choice?.timeLog, log?.path]]);
  return {
    launch: { ...launch, args: launch.args.map((word) => renamed.get(word) ?? word) },
    timeLog: log?.limit === undefined ? undefined : { path: log.path, limit: log.limit },
  };
}
