import { placeInLibrary } from "../ids/place_in_library.ts";

/**
 * Splits files into groups that one analysis can cover: in each, a library's id means one folder.
 * The files of a You directory stay together, and loose files go into the first group.
 */
export function separateNamesakes<T extends { readonly path: string }>(files: readonly T[]): T[][] {
  const places = files.map(({ path }) => placeInLibrary(path));
  const taken: Set<string>[] = [], groupOf = new Map<string | undefined, number>();
  for (const [youDir, inside] of Map.groupBy(places, (place) => place?.youDir)) {
    const ids = new Set(inside.flatMap((place) => place?.id.split(".", 1) ?? []));
    const free = taken.findIndex((others) => others.isDisjointFrom(ids));
    const index = free < 0 ? taken.length : free;
    taken[index] = ids.union(taken[index] ?? ids);
    groupOf.set(youDir, index);
  }
  return taken.map((_, index) => files.filter((_, i) => groupOf.get(places[i]?.youDir) === index));
}
