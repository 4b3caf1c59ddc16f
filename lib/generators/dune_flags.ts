// dk gives each file its own flags, and Dune gives all the files of an executable the same ones.

import { sourcesOf, type Unit } from "../analysis/analysis.ts";
import { DkError } from "../base/errors.ts";
import { sortFlags } from "../project/compiler_flags.ts";

/** Flags that change what code does or whether it compiles. They must not spread to other files. */
const CHANGES_MEANING = /^-(unsafe|noassert|nolabels|unboxed-types|no-app-funct)$/;
/** Flags that only add or remove errors and warnings, so an export can do without them. */
const ONLY_STRICTER = /^-(w|warn-error|alert|strict-sequence|strict-formats|principal)( |$)/;

/** Groups a command line into flags, each with its argument. */
function phrasesOf(flags: readonly string[]): string[][] {
  const phrases: string[][] = [];
  for (const word of flags) {
    const last = phrases.at(-1);
    const isArgument = last?.length === 1 &&
      (/^-(w|warn-error|alert)$/.test(last[0]!) || !word.startsWith("-"));
    if (isArgument) last.push(word);
    else phrases.push([word]);
  }
  return phrases;
}

/**
 * The flags under which all the units compile as they do under dk.
 *
 * @throws {DkError} If some of the user's files have a flag that would change the others.
 */
export function duneFlags(units: readonly Unit[], kind: "common" | "native"): string[] {
  const sources = units.filter(({ origin }) => origin === "you").flatMap(sourcesOf).filter((
    { path },
  ) => path !== undefined)
    .map((source) => ({ source, phrases: phrasesOf(sortFlags(source.flags ?? [])[kind]) }));
  const all = new Map(sources.flatMap(({ phrases }) => phrases).map((p) => [p.join(" "), p]));
  return [...all].flatMap(([text, words]) => {
    const has = ({ phrases }: typeof sources[0]): boolean =>
      phrases.some((phrase) => phrase.join(" ") === text);
    if (ONLY_STRICTER.test(text)) return words[0] === "-w" && sources.every(has) ? words : [];
    const without = CHANGES_MEANING.test(text) && sources.find((source) => !has(source));
    if (!without) return words;
    const [holder, other] = [sources.find(has)!, without].map(({ source }) => source.label);
    throw new DkError(`Dune cannot give ${text} to "${holder}" and not to "${other}"`, {
      hint: 'Move the flag to "flags" in dkproject.jsonc, or remove it',
    });
  });
}
