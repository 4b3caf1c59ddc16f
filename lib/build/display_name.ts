import type { Unit } from "../analysis/analysis.ts";
import { isInside, relative } from "../base/path.ts";
import { LOOSE_LIBRARY } from "../ids/library_id.ts";

/** A path as the user would type it from the current folder. */
export function displayPath(path: string): string {
  return isInside(".", path) ? relative(".", path) : path;
}

/** What messages call a unit: its id, or for a loose script its file. */
export function displayName({ id, library, implementation, interface: signature }: Unit): string {
  if (library !== LOOSE_LIBRARY) return id;
  if (id === `${LOOSE_LIBRARY}.Adhoc`) return "the code on the command line";
  const { path, label } = (implementation ?? signature)!;
  return path ? displayPath(path) : label;
}
