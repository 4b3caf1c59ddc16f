// One generated program, written as a dk project and as a Dune project, for tests and benchmarks.

import { writeAtomically } from "../lib/base/files.ts";

const PER_LIBRARY = 50;
const FUNCTIONS = 10;
const PRIME = 1_000_003;

function libraryOf(index: number): string {
  return `BenchPart${Math.floor(index / PER_LIBRARY)}_Std`;
}

function valueOf(index: number, from?: string): string {
  return `${libraryOf(index) === from ? "" : `${libraryOf(index)}.`}M${index}.value`;
}

function sourceOf(index: number, uses: readonly number[]): string {
  const functions = Array.from({ length: FUNCTIONS }, (_, k) =>
    `let cost${k} = function
  | Free -> ${k}
  | Flat price -> price + ${k}
  | Each (count, price) -> List.fold_left ( + ) ${k} (List.init count (fun _ -> price))
`);
  const terms = ["salt", "cost0 (Each (2, 3))", ...uses.map((u) => valueOf(u, libraryOf(index)))];
  return `let salt = ${index}
type tariff = Free | Flat of int | Each of int * int
${functions.join("")}let value = (${terms.join(" + ")}) mod ${PRIME}
`;
}

/**
 * Writes `<dir>/dk`, whose entry is `BenchApp_Std.Main`, and `<dir>/dune`, which builds `main.bc`.
 * Modules come in libraries of 50, and each uses up to three of the 100 before it.
 *
 * @returns What both programs print.
 */
export function writeSyntheticProject(dir: string, modules: number): string {
  let seed = 1;
  const random = (bound: number): number => (seed = seed * 48271 % 0x7fffffff) % bound;
  const values: number[] = [], unused = new Set<number>();
  const needs = new Map<string, Set<string>>();
  for (let index = 0; index < modules; index++) {
    const picks = index > 0 ? [0, 1, 2].map(() => index - 1 - random(Math.min(index, 100))) : [];
    const uses = [...new Set(picks)], library = libraryOf(index);
    values.push(uses.reduce((sum, used) => sum + values[used]!, index + 6) % PRIME);
    unused.add(index);
    needs.set(library, needs.get(library) ?? new Set());
    for (const used of uses) {
      unused.delete(used);
      if (libraryOf(used) !== library) needs.get(library)!.add(libraryOf(used));
    }
    for (const root of ["dk/src", "dune"]) {
      writeAtomically(`${dir}/${root}/${library}/M${index}.ml`, sourceOf(index, uses));
    }
  }
  const main = `let () = Printf.printf "%d\\n" (List.fold_left ( + ) 0 [
${[...unused].map((index) => `  ${valueOf(index)};\n`).join("")}])
`;
  const stanza = (head: string, libraries: Iterable<string>): string =>
    `(${head} (libraries ${[...libraries].join(" ")}))\n`;
  writeAtomically(`${dir}/dk/src/BenchApp_Std/Main.ml`, main);
  writeAtomically(`${dir}/dk/dkproject.jsonc`, '{ "sources": { "you": ["src"] } }\n');
  writeAtomically(`${dir}/dune/main.ml`, main);
  writeAtomically(`${dir}/dune/dune-project`, "(lang dune 2.9)\n");
  writeAtomically(`${dir}/dune/dune`, stanza("executable (name main) (modes byte)", needs.keys()));
  for (const [library, others] of needs) {
    writeAtomically(`${dir}/dune/${library}/dune`, stanza(`library (name ${library})`, others));
  }
  return `${[...unused].reduce((sum, index) => sum + values[index]!, 0)}\n`;
}
