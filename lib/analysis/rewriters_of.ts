import { type Analysis, sourcesOf } from "./analysis.ts";

/** The findlib names of the rewriters that the sources of an analysis pass through. */
export function rewritersOf({ units }: Pick<Analysis, "units">): string[] {
  return [...new Set(units.flatMap(sourcesOf).flatMap(({ rewriters }) => rewriters))];
}
