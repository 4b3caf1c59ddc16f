// Reasons about constraints on OCaml's version without asking any provider.

import { fits } from "../store/receipt.ts";

/** The series to choose from, in order of preference: those with most packages come first. */
const USUAL = ["5.3", "5.4", "4.14", "5.2", "5.1", "5.0", "4.13"];

const MOST_PATCHES = 10;

/** The first version of a series, such as `5.3`, that meets a constraint, if one could. */
export function patchWithin(series: string, constraint: string | undefined): string | undefined {
  return Array.from({ length: MOST_PATCHES }, (_, patch) => `${series}.${patch}`)
    .find((version) => fits(version, constraint));
}

/** A version that dk works with and that meets a constraint. It may not have been released. */
export function exampleOf(constraint: string): string | undefined {
  const named = [...constraint.matchAll(/(\d+)(?:\.(\d+))?[\w.+~-]*/g)];
  const series = [...USUAL, ...named.map(([, major, minor = "0"]) => `${major}.${minor}`)];
  return series.map((each) => patchWithin(each, constraint)).find(Boolean) ??
    named.map(([version]) => version).find((version) => fits(version, constraint));
}
