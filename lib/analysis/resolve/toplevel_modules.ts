// Scripts for `ocaml` often start by telling the toplevel where packages are, through `Topdirs` or
// `Topfind`. A compiled script has no toplevel, so it gets stand-in modules that accept such calls.
// Packages and folders that the calls give as string literals are treated as directives.

import { stringOf, type Token } from "../syntax/lexer.ts";
import { mentionsOf, tokensOf } from "./mentions.ts";
import type { Draft } from "./draft.ts";

/** Each member of the stand-ins, with its definition. */
const MEMBERS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  Topdirs: {
    dir_directory: "fun (_ : string) -> ()",
    dir_remove_directory: "fun (_ : string) -> ()",
    dir_load: "fun (_ : Format.formatter) (_ : string) -> ()",
    dir_cd: "Sys.chdir",
    dir_quit: "fun () : unit -> exit 0",
  },
  Topfind: {
    "log": "ref (fun (_ : string) -> ())",
    "load": "fun (_ : string list) -> ()",
    "load_deeply": "fun (_ : string list) -> ()",
    "don't_load": "fun (_ : string list) -> ()",
    "don't_load_deeply": "fun (_ : string list) -> ()",
    "add_predicates": "fun (_ : string list) -> ()",
    "announce": "fun () -> ()",
    "reset": "fun () -> ()",
  },
};

/** The directive that each of these calls amounts to. */
const DIRECTIVES: Readonly<Record<string, string>> = {
  dir_directory: "directory",
  dir_load: "load",
  load: "require",
  load_deeply: "require",
};

/** A stand-in for a module of the toplevel, and what a source asks of it. */
export interface StandIn {
  readonly text: string;
  readonly directives: readonly { name: string; argument: string; line: number }[];
}

/** The string literals among the arguments that start at `tokens[at]`. */
function literalsAt(tokens: readonly Token[], at: number): Token[] {
  while (/^(UIDENT|\.)$/.test(tokens[at]!.kind) || /formatter$/.test(tokens[at]!.text)) at++;
  if (tokens[at]!.kind === "STRING") return [tokens[at]!];
  if (tokens[at]!.kind !== "[") return [];
  const items = tokens.slice(at + 1, tokens.findIndex(({ kind }, i) => i > at && kind === "]"));
  const isLiteral = items.every(({ kind }) => kind === "STRING" || kind === ";");
  return isLiteral ? items.filter(({ kind }) => kind === "STRING") : [];
}

/** The stand-in for `Topdirs` or `Topfind`, unless the source uses members that it lacks. */
export function standInFor(name: string, draft: Draft): StandIn | undefined {
  const tokens = draft.texts.flatMap((text) => tokensOf(text.bytes())), members = MEMBERS[name]!;
  const used = mentionsOf(tokens, { name });
  if (used.isWhole || [...used.members].some((member) => !Object.hasOwn(members, member))) return;
  return {
    text: Object.entries(members).map(([member, code]) => `let ${member} = ${code}\n`).join(""),
    directives: tokens.flatMap((token, at) => {
      const directive = token.text === name && DIRECTIVES[tokens[at + 2]?.text ?? ""];
      if (!directive) return [];
      return literalsAt(tokens, at + 3)
        .map((literal) => ({ name: directive, argument: stringOf(literal), line: literal.line }));
    }),
  };
}
