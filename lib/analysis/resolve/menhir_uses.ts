// ocamlyacc and Menhir generate different interfaces for a grammar. If a module uses a name that
// only Menhir generates, the grammar needs Menhir even though ocamlyacc may accept it.

import type { GrammarNeeds } from "../source_reader.ts";
import type { Draft, Module } from "./draft.ts";
import { definitionsOf, mentionsOf, tokensOf } from "./mentions.ts";

const INCREMENTAL = ["MenhirInterpreter", "Incremental"];

function definesError({ texts }: Draft): boolean {
  return texts.some((text) => definitionsOf(tokensOf(text.bytes())).names.has("Error"));
}

/** The Menhir-only features of `grammar` that the source `user` relies on. */
export function needsOfGrammar(user: Draft, grammar: Module): GrammarNeeds {
  const tokens = user.texts.flatMap((text) => tokensOf(text.bytes()));
  const { members, isWhole } = mentionsOf(tokens, { name: grammar.simpleName, isNested: true });
  const isOwnToken = (member: string): boolean =>
    grammar.interface!.texts.some((text) =>
      tokensOf(text.bytes()).some((t, at, all) =>
        t.text === member && /^[|=]$/.test(all[at - 1]!.kind)
      )
    );
  const isOpenlyIncremental = isWhole && tokens.some(({ text }) => text === INCREMENTAL[0]);
  if (isOpenlyIncremental || INCREMENTAL.some((each) => members.has(each) && !isOwnToken(each))) {
    return { menhir: true, incremental: true };
  }
  if (!(isWhole || members.has("Error")) || isOwnToken("Error")) return {};
  if (members.has("Error")) return { menhir: true };
  // After `open Parser`, an `Error` pattern with no argument cannot be the `result` constructor.
  const hasBareError = tokens.some(({ text }, at) =>
    text === "Error" && /^(with|\||exception)$/.test(tokens[at - 1]?.kind ?? "") &&
    /^(->|\|)$/.test(tokens[at + 1]!.kind)
  );
  const around = [user, ...[...user.uses.keys()].flatMap(({ drafts }) => drafts)];
  return { menhir: hasBareError && !around.some(definesError) };
}
