import { DkError } from "../../base/errors.ts";
import { MAX_NESTING } from "../limits.ts";
import { decodeUtf8, type Token } from "./lexer.ts";
import type { VersionedSyntax } from "./outline.ts";
import { type SyntaxName, VERSIONED_SYNTAX } from "./versioned_syntax.ts";

const ACCENTED = /[\x80-\xff]/;

/** A position among the tokens of one source, and what has been seen on the way. */
export class Cursor {
  /** Extension and attribute names, in the form of `Outline.syntax`. */
  readonly syntax: Set<string> = new Set();
  /** The syntax seen that only some compilers accept. */
  readonly versioned: Map<SyntaxName, VersionedSyntax> = new Map();
  readonly #tokens: Token[] = [];
  readonly #comments: Map<Token, string> = new Map();
  #at = 0;
  #depth = 0;

  constructor(tokens: readonly Token[]) {
    for (const token of tokens) {
      const previous = this.#tokens.at(-1);
      if (token.kind.endsWith("IDENT") && ACCENTED.test(token.text)) {
        this.#tokens.push(this.#decodeName(token));
      } else if (token.kind !== "COMMENT") this.#tokens.push(token);
      else if (previous && token.text.startsWith("(**") && !this.#comments.has(previous)) {
        this.#comments.set(previous, token.text);
      }
    }
  }

  /** An accented name as the compiler reads it: in composed form, and perhaps capitalised. */
  #decodeName(token: Token): Token {
    const text = decodeUtf8(token.text).normalize("NFC"), isUtf8 = !text.includes("\ufffd");
    this.note(isUtf8 ? "utf8Name" : "latin1Name", token);
    return isUtf8 ? { ...token, text, kind: /^\p{Lu}/u.test(text) ? "UIDENT" : "LIDENT" } : token;
  }

  /** All the tokens but comments. */
  get tokens(): readonly Token[] {
    return this.#tokens;
  }

  /** Notes syntax that only some compilers accept, at a token or else at the next one. */
  note(name: SyntaxName, { line }: Token = this.peek()): void {
    if (!this.versioned.has(name)) this.versioned.set(name, { ...VERSIONED_SYNTAX[name], line });
  }

  /** The token `ahead` places on; `EOF` past the end. */
  peek(ahead = 0): Token {
    return this.#tokens[this.#at + ahead] ?? this.#tokens.at(-1)!;
  }

  is(kind: string, ahead = 0): boolean {
    return this.peek(ahead).kind === kind;
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== "EOF") this.#at++;
    return token;
  }

  /** Steps over the next token if it is of this kind. */
  accept(kind: string): boolean {
    if (!this.is(kind)) return false;
    this.next();
    return true;
  }

  /** Reads a dotted name of any words, as extensions and attributes have. */
  dottedName(): string {
    let name = "";
    while (/^\w/.test(this.peek().text)) {
      name += this.next().text;
      if (!this.accept(".")) break;
      name += ".";
    }
    return name;
  }

  /** The documentation comment that directly follows the last token read. */
  docComment(): string | undefined {
    return this.#comments.get(this.peek(-1));
  }

  /** Refuses nesting that would exhaust the stack of dk or of the compiler. */
  checkDepth(depth: number): void {
    if (this.#depth + depth <= MAX_NESTING) return;
    throw new DkError(`Nesting at line ${this.peek().line} exceeds the limit of ${MAX_NESTING}`, {
      hint: "Look for brackets that are never closed, or give the inner parts names of their own",
    });
  }

  /** Runs `parse` at `levels` more levels of nesting. */
  nested<T>(parse: () => T, levels = 1): T {
    this.checkDepth(levels);
    this.#depth += levels;
    const result = parse();
    this.#depth -= levels;
    return result;
  }
}
