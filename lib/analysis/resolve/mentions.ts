// Outlines record only modules. The few decisions that depend on the names of values and types are
// made here, from the tokens of a source, which are computed only on demand.

import { toBinaryString } from "../../base/bytes.ts";
import { decodeUtf8, lex, type Token } from "../syntax/lexer.ts";

/** How a source uses one module. */
export interface Mentions {
  /** The `x` of each `M.x`, also through an alias. */
  readonly members: ReadonlySet<string>;
  /** Whether it is also opened, included or passed on whole, so that any word may be a member. */
  readonly isWhole: boolean;
}

/** The names that a source defines at its top level. */
export interface Definitions {
  readonly names: ReadonlySet<string>;
  /** Whether the source may define more names, through an `include` or a deriver. */
  readonly isPartial: boolean;
}

const IS_NAME = /^[LU]IDENT$/;
const OPENER = /^(struct|sig|begin|object|\(|\[.*|\{)$/;
const CLOSER = /^(end|\)|\]|\})$/;
/** A `let` after one of these starts an item. After anything else it is part of an expression. */
const ENDS_ITEM = /^([LU]IDENT|LITERAL|STRING|TAG|true|false|done|end|;;|\.\.|\)|\]|\})$/;
const DEFINER = /^(val|external|exception|module|class|type)$/;

/** The tokens of some OCaml, without its comments. */
export function tokensOf(bytes: Uint8Array): Token[] {
  return lex(toBinaryString(bytes)).filter(({ kind }) => kind !== "COMMENT").map((token) =>
    IS_NAME.test(token.kind) && /[^\0-\x7f]/.test(token.text)
      ? { ...token, text: decodeUtf8(token.text).normalize() }
      : token
  );
}

/** How some tokens use the module `name`, which may be the end of a longer path if `isNested`. */
export function mentionsOf(
  tokens: readonly Token[],
  { name, isNested = false }: { name: string; isNested?: boolean },
): Mentions {
  const aliases = new Set([name]), members = new Set<string>();
  let isWhole = false;
  for (const [at, { kind, text }] of tokens.entries()) {
    if (kind !== "UIDENT" || !aliases.has(text)) continue;
    const kindAt = (offset: number): string => tokens[at + offset]?.kind ?? "";
    if (!isNested && kindAt(-1) === "." && kindAt(-2) === "UIDENT") continue;
    if (kindAt(1) === ".") {
      if (IS_NAME.test(kindAt(2))) members.add(tokens[at + 2]!.text);
      else if (kindAt(2) === "(" && kindAt(4) === ")") members.add(tokens[at + 3]!.text);
      else isWhole = true;
    } else if (kindAt(-1) === "=" && kindAt(-3) === "module") aliases.add(tokens[at - 2]!.text);
    else if (/^(open|include|!|\(|of)$/.test(kindAt(-1))) isWhole = true;
  }
  return { members, isWhole };
}

/** The names that a `let` at `tokens[at]` binds: a function, an operator, or those of a pattern. */
function boundAt(tokens: readonly Token[], at: number): string[] {
  if (tokens[++at]!.kind === "%") at += 2;
  if (tokens[at]?.kind === "rec") at++;
  if (tokens[at]?.kind === "(" && tokens[at + 2]?.kind === ")") return [tokens[at + 1]!.text];
  if (tokens[at]?.kind === "LIDENT" && tokens[at + 1]?.kind !== ",") return [tokens[at]!.text];
  const names = [];
  for (; !/^(=|:|EOF)$/.test(tokens[at]?.kind ?? "EOF"); at++) {
    if (tokens[at]!.kind === "LIDENT") names.push(tokens[at]!.text);
  }
  return names;
}

/** The first name after `tokens[at]` that is not a type's parameter, or else an operator. */
function definedAt(tokens: readonly Token[], at: number): string | undefined {
  if (tokens[at + 1]?.kind === "(" && tokens[at + 3]?.kind === ")") return tokens[at + 2]!.text;
  for (let next = at + 1; next < Math.min(tokens.length, at + 40); next++) {
    if (IS_NAME.test(tokens[next]!.kind) && tokens[next - 1]!.kind !== "'") {
      return tokens[next]!.text;
    }
  }
}

/**
 * The values, types, constructors, fields and modules that tokens define at nesting level `depth`.
 */
export function definitionsOf(tokens: readonly Token[], depth = 0): Definitions {
  const names = new Set<string | undefined>();
  let isPartial = false, item = "", level = 0, localLets = 0;
  for (const [at, { kind, text }] of tokens.entries()) {
    const before = tokens[at - 1]?.kind ?? ";;", after = tokens[at + 1]?.kind;
    if (OPENER.test(kind)) level++;
    else if (CLOSER.test(kind)) level--;
    else if (text === "deriving" && level === depth + 1) isPartial = true;
    else if (item === "type" && level === depth + 1 && after === ":") names.add(text);
    else if (level !== depth) continue;
    else if (kind === "let" && !ENDS_ITEM.test(before)) localLets++;
    else if (kind === "in") localLets--;
    else if (kind === "let" || (DEFINER.test(kind) && before !== "let" && before !== "module")) {
      [item, localLets] = [kind, 0];
      for (const name of kind === "let" ? boundAt(tokens, at) : [definedAt(tokens, at)]) {
        names.add(name);
      }
    } else if (kind === "and" && localLets === 0) names.add(definedAt(tokens, at));
    else if (kind === "include") isPartial = true;
    else if (item === "type" && kind === "UIDENT" && after !== ".") names.add(text);
  }
  return { names: new Set([...names].filter((name) => name !== undefined)), isPartial };
}
