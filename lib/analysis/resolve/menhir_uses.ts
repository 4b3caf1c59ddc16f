// ocamlyacc and Menhir give a grammar different interfaces. A module that names what only Menhir's
// has can only be meant for Menhir, though ocamlyacc may accept the grammar.

import type { Draft, Module } from "./draft.ts";
import { definitionsOf, mentionsOf, tokensOf } from "./mentions.ts";

const ONLY_MENHIR = ["Error", "MenhirInterpreter", "Incremental"];

function definesError({ texts }: Draft): boolean {
  return texts.some((text) => definitionsOf(tokensOf(text.bytes())).names.has("Error"));
}

/** Tells whether a source names something of a grammar that only Menhir would give it. */
export function needsMenhir(user: Draft, grammar: Module): boolean {
  const tokens = user.texts.flatMap((text) => tokensOf(text.bytes()));
  const name = grammar.id.slice(grammar.id.lastIndexOf(".") + 1);
  const { members, isWhole } = mentionsOf(tokens, { name, isNested: true });
  const isOwnToken = (member: string): boolean =>
    grammar.interface!.texts.some((text) => tokensOf(text.bytes()).some((t) => t.text === member));
  if (ONLY_MENHIR.some((member) => members.has(member) && !isOwnToken(member))) return true;
  if (!isWhole || isOwnToken("Error")) return false;
  // After `open Parser`, an `Error` that takes no argument is not that of a result.
  const hasBareError = tokens.some(({ text }, at) =>
    text === "Error" && /^(with|\||exception)$/.test(tokens[at - 1]?.kind ?? "") &&
    /^(->|\|)$/.test(tokens[at + 1]!.kind)
  );
  const around = [user, ...[...user.uses.keys()].flatMap(({ drafts }) => drafts)];
  return hasBareError && !around.some(definesError);
}
