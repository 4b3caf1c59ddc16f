import { lex, type Token } from "../analysis/syntax/lexer.ts";

const NAME = /^[UL]IDENT$/;
const ENDS_LINE = new Set([";", ";;", "in"]);
const STARTS_LINE = new Set(["let", "type", "exception", "external"]);

/** Pairs that dk's lexer splits, but that the compiler may read as one token when they touch. */
const MAY_BE_ONE = /^(\[ [|<>]|\{ <|[|>] [\]}]|[.#] [^\w(\[{]|[^\w)\]}] #|['\\] .)$/s;

function isDocumentation({ text }: Token): boolean {
  return /^\(\*\*[^*)]/.test(text);
}

function spell({ kind, text }: Token): string {
  if (kind === "COMMENT") return `(** ${text.slice(3, -2).replace(/[\0- ]+/g, " ").trim()} *)`;
  return kind === "TAG" ? text.replace(/[\0- ]/g, "") : text;
}

function separator(before: Token, after: Token): string {
  const touch = before.start + before.text.length === after.start;
  if (MAY_BE_ONE.test(`${before.text.at(-1)} ${after.text[0]}`)) return touch ? "" : " ";
  if (ENDS_LINE.has(before.kind) || STARTS_LINE.has(after.kind)) return "\n";
  const tight = (before.kind === "(" && !after.text.startsWith("*")) ||
    (after.kind === ")" && !before.text.endsWith("*")) ||
    after.kind === "," || after.kind === ";" ||
    (NAME.test(before.kind) && after.kind === ".") ||
    (before.kind === "." && (NAME.test(after.kind) || "([{".includes(after.kind)));
  return tight ? "" : " ";
}

/**
 * Lays out OCaml code by its tokens alone, so that two layouts of the same code give one text.
 * Strings stay as they are. Of comments, only documentation stays, since it may declare a library.
 */
export function normalForm(code: string): string {
  const tokens = lex(code).slice(0, -1)
    .filter((token) => token.kind !== "COMMENT" || isDocumentation(token));
  return tokens.map((token, i) => (i > 0 ? separator(tokens[i - 1]!, token) : "") + spell(token))
    .join("");
}
