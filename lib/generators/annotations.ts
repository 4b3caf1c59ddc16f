// The `.cmt` and `.cmti` files in `#s`, from which editors learn where things are defined. They
// change with every edit, so they are kept up to date apart from the other files for editors.

import { type Analysis, sourcesOf, type Unit } from "../analysis/analysis.ts";
import { readTextIfExists, removeIfExists, writeAtomically } from "../base/files.ts";
import type { ValueStore } from "../engine/value_store.ts";

/** The index file. Each line has an annotation file's name and its source and `.cmi` hashes. */
const INDEX = "annotations";

/** The extensions of annotation files. */
export const ANNOTATIONS: readonly string[] = ["cmt", "cmti"];

/** The outputs of a build, and the store that holds them. */
export interface Made {
  /** The hashes of each unit's outputs, by extension. */
  made: ReadonlyMap<Unit, Record<string, string>>;
  values: ValueStore;
}

/** Drops from the index in `dir` every file except `names`, the annotation files that exist. */
export function keepAnnotations(dir: string, names: ReadonlySet<string>): void {
  const lines = readTextIfExists(`${dir}/${INDEX}`)?.split("\n") ?? [];
  const kept = lines.filter((line) => names.has(line.split(" ")[0]!));
  if (kept.length < lines.length) writeAtomically(`${dir}/${INDEX}`, kept.join("\n"));
}

/**
 * Copies into `dir` the annotation files of the sources that have changed. A stale file is removed
 * if the build has no replacement for it, since it would send editors to wrong locations.
 */
export function syncAnnotations(
  dir: string,
  analysis: Pick<Analysis, "units">,
  { made, values }: Made,
): void {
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
