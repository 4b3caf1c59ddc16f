import { basename, dirname } from "../base/path.ts";
import { sourceKindOf } from "../base/source_kinds.ts";
import { isLibraryId, LOOSE_LIBRARY } from "./library_id.ts";
import { LIBRARY_OPEN } from "./module_id.ts";
import { moduleNameOf } from "./accented_name.ts";
import { termProblem } from "./package_id.ts";

/** A library id with no qualifier, such as `Xy_Std`, which the original dk's manual uses. */
const SHORT_ID = /^[A-Z][a-z0-9]+_Std$/;

/**
 * The id of the module that a source in a library belongs to, and that library's You directory.
 * `clock.mli` and `clock.unix.ml` belong to `Clock`. Returns `undefined` for a loose file.
 */
export function placeInLibrary(path: string): { id: string; youDir: string } | undefined {
  if (!sourceKindOf(path)) return;
  const stem = basename(path).split(".", 1)[0]!, parent = dirname(path);
  if (stem === LIBRARY_OPEN && (isLibraryId(basename(parent)) || SHORT_ID.test(basename(parent)))) {
    return { id: `${basename(parent)}.${stem}`, youDir: dirname(parent) };
  }
  const terms = [moduleNameOf(stem)];
  let short;
  for (let dir = parent; !termProblem(terms[0]!); dir = dirname(dir)) {
    const name = basename(dir), place = { id: [name, ...terms].join("."), youDir: dirname(dir) };
    if (name === LOOSE_LIBRARY) return;
    if (isLibraryId(name)) return place;
    if (SHORT_ID.test(name)) short ??= place;
    terms.unshift(moduleNameOf(name));
  }
  return short;
}
