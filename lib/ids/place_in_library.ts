import { basename, dirname } from "../base/path.ts";
import { sourceKindOf } from "../base/source_kinds.ts";
import { isLibraryId, LOOSE_LIBRARY } from "./library_id.ts";
import { LIBRARY_OPEN } from "./module_id.ts";
import { modulize } from "./module_name.ts";
import { termProblem } from "./package_id.ts";

/**
 * The id of the module that a source in a library belongs to, and that library's You directory.
 * `clock.mli` and `clock.unix.ml` belong to `Clock`. A loose file has no place.
 */
export function placeInLibrary(path: string): { id: string; youDir: string } | undefined {
  if (!sourceKindOf(path)) return;
  const stem = basename(path).split(".", 1)[0]!, parent = dirname(path);
  if (stem === LIBRARY_OPEN && isLibraryId(basename(parent))) {
    return { id: `${basename(parent)}.${stem}`, youDir: dirname(parent) };
  }
  const terms = [modulize(stem)];
  for (let dir = parent; !termProblem(terms[0]!); dir = dirname(dir)) {
    const name = basename(dir);
    if (name === LOOSE_LIBRARY) return;
    if (isLibraryId(name)) return { id: [name, ...terms].join("."), youDir: dirname(dir) };
    terms.unshift(modulize(name));
  }
}
