import { Draft, Module } from "../../lib/analysis/resolve/draft.ts";
import { Evaluator } from "../../lib/analysis/resolve/evaluator.ts";
import { scan } from "../../lib/analysis/syntax/scanner.ts";

/** The module names that a source leaves to its surroundings, sorted. */
export async function freeNames(text: string, signature = false) {
  const names = new Set<string>();
  const find = (name: string) => (names.add(name), Promise.resolve(undefined));
  const draft = new Draft(new Module("ZzZz_Zz.Test", "you"), undefined, signature);
  await new Evaluator(draft, { find }).struct(scan(text, { signature }).items);
  return [...names].sort();
}
