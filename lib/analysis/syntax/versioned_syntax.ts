// The syntax that not every supported compiler accepts. It is consulted only after a compiler has
// reported a syntax error, to tell a mistake from code for another version.

import type { Token } from "./lexer.ts";
import type { VersionedSyntax } from "./outline.ts";

/** Each such syntax, by a name of dk's own. */
export const VERSIONED_SYNTAX = {
  constructorBinder: { what: "a constructor with explicit type variables", since: "4.14" },
  generativeArrow: { what: "the functor type () -> …", since: "5.1" },
  rawIdentifier: { what: "a raw identifier", since: "5.2" },
  openInType: { what: "a local open in a type", since: "5.2" },
  effectHandler: { what: "an effect handler", since: "5.3" },
  functorArrow: { what: "the functor type (X : S) -> …", since: "5.3" },
  utf8Name: { what: "an accented name in UTF-8", since: "5.3" },
  latin1Name: { what: "an accented name in Latin-1", until: "5.3" },
  effectName: { what: 'the name "effect"', until: "5.3" },
  labeledTuple: { what: "a labeled tuple", since: "5.4" },
  dependentArrow: { what: "the function type (module M : S) -> …", since: "5.5" },
  polymorphicParameter: { what: "a polymorphic parameter", since: "5.5" },
  localItem: { what: "a local type, external, class or module type", since: "5.5" },
  externalType: { what: "an external type", since: "5.5" },
} satisfies Record<string, Omit<VersionedSyntax, "line">>;

/** A key of {@linkcode VERSIONED_SYNTAX}. */
export type SyntaxName = keyof typeof VERSIONED_SYNTAX;

const STARTS_PATTERN = /^(UIDENT|LIDENT|\()$/;
const BEFORE_TUPLE = /^([(,=[]|->|in|match|let|with|\|)$/;

/** The versioned syntax that starts at `tokens[at]`, as far as its neighbours alone can tell. */
export function versionedSyntaxAt(tokens: readonly Token[], at: number): SyntaxName | undefined {
  const { kind, text } = tokens[at]!;
  const kindAt = (ahead: number): string => tokens[at + ahead]?.kind ?? "";
  if (kind === "LIDENT") {
    if (text[0] === "\\") return "rawIdentifier";
    if (text === "effect") {
      const startsCase = kindAt(-1) === "|" || kindAt(-1) === "with";
      return startsCase && STARTS_PATTERN.test(kindAt(1)) ? "effectHandler" : "effectName";
    }
    if (kindAt(-1) === "*" && kindAt(1) === ":" && kindAt(3) !== ")") return "labeledTuple";
  } else if (kind === "~" || (kind === "LABEL" && text[0] === "~")) {
    if (BEFORE_TUPLE.test(kindAt(-1))) return "labeledTuple";
  } else if (kind === ":" && kindAt(1) === "'") {
    let ahead = 1;
    while (kindAt(ahead) === "'") ahead += 2;
    if (kindAt(ahead) !== ".") return;
    if (kindAt(-1) === "UIDENT") return "constructorBinder";
    if (kindAt(-2) === "(") return "polymorphicParameter";
  } else if (kind === "external" && kindAt(-1) === "=") return "externalType";
}
