// Splits OCaml source into tokens. It accepts any text: what is wrong with a source is for the
// compiler to say.

/** One token. `kind` is a keyword or symbol itself, or one of the upper-case classes below. */
export interface Token {
  /**
   * `UIDENT`, `LIDENT`, `LITERAL` (number or character), `STRING`, `LABEL` (`~name:`), `TAG`
   * (`` `Name ``), `COMMENT` (line directives too) or `EOF`. A binding operator such as `let*` has
   * its keyword's kind.
   */
  readonly kind: string;
  readonly text: string;
  /** The offset of its first character. */
  readonly start: number;
  /** Its line as the compiler counts, after line directives. */
  readonly line: number;
}

/** A byte order mark and a `#!` line in a binary string. They are dropped before it is lexed. */
export const PREAMBLE: RegExp = /^(\xef\xbb\xbf)?(#!.*)?/;

const KEYWORDS = new Set(
  `and as assert begin class constraint do done downto else end exception external false for fun
   function functor if in include inherit initializer lazy let match method module mutable new nonrec
   object of open or private rec sig struct then to true try type val virtual when while with`
    .split(/\s+/),
);

const WORD = /[A-Za-z_\x80-\uffff][\w'\x80-\uffff]*/y;
const BINDING_OPERATOR = /[$&*+\-/<=>@^|][!$%&*+\-/:=>?@^|]*/y;
const NUMBER = /\d\w*(?:\.\w*)?(?:(?<=[eEpP])[+-]\d\w*)?/y;
const CHARACTER = /'(?:[^\\'\n\r]|\r*\n|\\[\\'"ntbr ]|\\\d{3}|\\x[\da-fA-F]{2}|\\o[0-7]{3})'/y;
const QUOTE_OPENING = /\{(?:%%?[\w'.]+[ \t]*)?([a-z_]*)\|/y;
const LINE_DIRECTIVE = /#[ \t]*(\d+)[ \t]*"[^"\r\n]*"[^\r\n]*/y;
const LABEL = /[~?](?:\\#)?[a-z_\x80-\uffff][\w'\x80-\uffff]*:/y;
const TAG = /`\s*[A-Za-z_\x80-\uffff][\w'\x80-\uffff]*/y;
const RAW_IDENTIFIER = /\\#[a-z_][\w']*/y;
const SYMBOL = /\[@{1,3}|\[%%?|;;|:[:=>]|\.\.|[!$%&*+\-/<=>?@^|~][!$%&*+\-./:<=>?@^|~]*|[^]/y;

function endOfMatch(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : 0;
}

/** The end of the string literal at `start`, or 0 if none starts there. */
function endOfString(text: string, start: number): number {
  if (text[start] === '"') {
    let at = start + 1;
    while (at < text.length && text[at] !== '"') at += text[at] === "\\" ? 2 : 1;
    return Math.min(at + 1, text.length);
  }
  if (text[start] !== "{") return 0;
  QUOTE_OPENING.lastIndex = start;
  const opening = QUOTE_OPENING.exec(text);
  if (!opening) return 0;
  const closing = `|${opening[1]}}`;
  const at = text.indexOf(closing, QUOTE_OPENING.lastIndex);
  return at < 0 ? text.length : at + closing.length;
}

/** Comments nest, and the strings and characters in them hide comment marks. */
function endOfComment(text: string, start: number): number {
  let at = start + 2;
  for (let depth = 1; depth > 0 && at < text.length;) {
    const opens = text.startsWith("(*", at);
    if (opens || text.startsWith("*)", at)) {
      depth += opens ? 1 : -1;
      at += 2;
    } else if (text[at] === "'") {
      at = text[at + 1] === "'" ? at + 2 : endOfMatch(CHARACTER, text, at) || at + 1;
    } else {
      at = endOfString(text, at) || endOfMatch(WORD, text, at) || at + 1;
    }
  }
  return at;
}

function nextToken(text: string, start: number): [kind: string, end: number] {
  const first = text[start]!;
  let end = endOfMatch(WORD, text, start);
  if (end) {
    if (first >= "A" && first <= "Z") return ["UIDENT", end];
    const word = text.slice(start, end);
    if (word === "let" || word === "and") end = endOfMatch(BINDING_OPERATOR, text, end) || end;
    return [KEYWORDS.has(word) ? word : "LIDENT", end];
  }
  if (first >= "0" && first <= "9") return ["LITERAL", endOfMatch(NUMBER, text, start)];
  if (first === "(" && text[start + 1] === "*") return ["COMMENT", endOfComment(text, start)];
  if ((end = endOfString(text, start))) return ["STRING", end];
  if (first === "'" && (end = endOfMatch(CHARACTER, text, start))) return ["LITERAL", end];
  if (first === "\\" && (end = endOfMatch(RAW_IDENTIFIER, text, start))) return ["LIDENT", end];
  if (first === "`" && (end = endOfMatch(TAG, text, start))) return ["TAG", end];
  if ((first === "~" || first === "?") && (end = endOfMatch(LABEL, text, start))) {
    return ["LABEL", end];
  }
  end = endOfMatch(SYMBOL, text, start);
  return [text.slice(start, end), end];
}

/** Decodes UTF-8 from a binary string, which has one character per byte. */
export function decodeUtf8(text: string): string {
  return new TextDecoder().decode(Uint8Array.from(text, (char) => char.charCodeAt(0)));
}

/** What a string literal stands for. Of the escapes, only `\"` and `\\` are undone. */
export function stringOf({ text }: Token): string {
  const quoted = decodeUtf8(text);
  return quoted.startsWith('"')
    ? quoted.slice(1, -1).replace(/\\(["\\])/g, "$1")
    : quoted.replace(/^\{\w*\||\|\w*\}$/g, "");
}

/** The tokens of `text`, comments included, ending with `EOF`. */
export function lex(text: string): Token[] {
  const tokens: Token[] = [];
  let line = 1;
  for (let start = 0; start < text.length;) {
    const code = text.charCodeAt(start);
    if (code <= 32) {
      if (code === 10) line++;
      start++;
      continue;
    }
    LINE_DIRECTIVE.lastIndex = start;
    const directive = code === 35 && (text[start - 1] ?? "\n") === "\n" &&
      LINE_DIRECTIVE.exec(text);
    const [kind, end] = directive ? ["COMMENT", LINE_DIRECTIVE.lastIndex] : nextToken(text, start);
    const token = { kind, text: text.slice(start, end), start, line };
    tokens.push(token);
    if (directive) line = Number(directive[1]) - 1;
    for (let at = -1; (at = token.text.indexOf("\n", at + 1)) >= 0;) line++;
    start = end;
  }
  tokens.push({ kind: "EOF", text: "", start: text.length, line });
  return tokens;
}
