// The `.cmt` and `.cmti` files in `#s`, from which editors learn where things are defined. They
// change with every edit, so they are kept up to date apart from the other files for editors.

import { type Analysis, sourcesOf, type Unit } from "../analysis/analysis.ts";
import { readTextIfExists, removeIfExists, writeAtomically } from "../base/files.ts";
import type { ValueStore } from "../engine/value_store.ts";

/** Lists each file with the source and the interface that it describes. */
const INDEX = "annotations";

/** The extensions of annotation files. */
export const ANNOTATIONS: readonly string[] = ["cmt", "cmti"];

/** What a build has made, and where it keeps that. */
export interface Made {
  /** The hashes of each unit's values, by extension. */
  made: ReadonlyMap<Unit, Record<string, string>>;
  values: ValueStore;
}

/** Drops from the index in `dir` all files but `names`, which are the ones that are there. */
export function keepAnnotations(dir: string, names: ReadonlySet<string>): void {
  const lines = readTextIfExists(`${dir}/${INDEX}`)?.split("\n") ?? [];
  const kept = lines.filter((line) => names.has(line.split(" ")[0]!));
  if (kept.length < lines.length) writeAtomically(`${dir}/${INDEX}`, kept.join("\n"));
}

/**
 * Copies into `dir` the annotations of the sources that have changed. One that describes an older
 * source is removed if the build has none to put in its place, since it would give wrong places.
 */
export function syncAnnotations(dir: string, analysis: Analysis, { made, values }: Made): void {
  const before = readTextIfExists(`${dir}/${INDEX}`) ?? "";
  Deno.mkdirSync(dir, { recursive: true });
  const index = new Map(before.split("\n").filter(Boolean).map((l) => [l.split(" ")[0]!, l]));
  for (const unit of analysis.units) {
    const outputs = made.get(unit);
    if (!outputs?.cmi) continue;
    for (const source of sourcesOf(unit)) {
      const extension = source === unit.interface ? "cmti" : "cmt", hash = outputs[extension];
      const file = `${unit.name}.${extension}`, line = `${file} ${source.hash} ${outputs.cmi}`;
      if (index.get(file) === line) continue;
      if (hash && values.has(hash)) {
        values.copy(hash, `${dir}/${file}`);
        index.set(file, line);
      } else if (index.delete(file)) removeIfExists(`${dir}/${file}`);
    }
  }
  const after = [...index.values()].join("\n");
  if (after !== before) writeAtomically(`${dir}/${INDEX}`, after);
}
