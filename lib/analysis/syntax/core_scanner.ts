// Skims the core language (expressions, patterns, types, classes) for the modules that it names.
//
// No syntax tree is built. All that matters is where `let open`, `let module`, `M.( )` and
// `(module M)` stop applying, and they reach as far right as they can. So a stack holds the
// constructs that are still open, and a closing word such as `in`, `then`, `|` or `)` ends
// everything above the construct that it belongs to.

import type { Cursor } from "./cursor.ts";
import { CUSTOM_FORMAT, modulesInFormat } from "./custom_format.ts";
import type { Token } from "./lexer.ts";
import { HOOKS, type Item, type Term } from "./outline.ts";

/** Which part of the core language is being read. `(module M)` means something else in each. */
export type Mode = "expression" | "pattern" | "type";

/** The module language, into which the core language nests. */
export interface ModuleLanguage {
  moduleExpression(): Term;
  moduleType(): Term;
  /** Reads `Name parameters : type = body`. */
  moduleBinding(): { name: string; term: Term };
  /** Reads what follows `module` or `module type` in a definition. */
  moduleItem(out: Item[], isType: boolean): void;
  /** Reads `A.B(C).D`, up to a last dot that no module follows. */
  modulePath(): Term;
  /** Reads any `%extension` and attributes after a keyword. */
  annotations(out: Item[]): void;
  /** Reads an attribute or extension in brackets. */
  bracketed(): Item;
}

interface Frame {
  /** `head` is a `match` before `with`; `body` is what follows an `in`. */
  kind: "base" | "bracket" | "let" | "fun" | "head" | "cases" | "if" | "then" | "loop" | "body";
  mode: Mode;
  /** The mode in which it was opened. */
  readonly initial: Mode;
  /** Where items are added: the frame's own scope once it has bound something, or else `below`. */
  out: Item[];
  readonly below: Item[];
  /** How many brackets and scopes enclose `out`. */
  depth: number;
  /** The token that opened a bracket. */
  opener?: string;
  /** For a `let` that defines no function: the modules its pattern binds for the body. */
  unpacked?: Item[];
}

const OPENERS = new Set(["(", "[", "{", "begin", "object"]);
const CLOSERS = new Set([")", "]", "}", "end", "done"]);
const LAST_OF_EXPRESSION = new Set(
  ["UIDENT", "LIDENT", "LITERAL", "STRING", "TAG", "true", "false", ...CLOSERS],
);
const FIRST_OF_ITEM = new Set(
  ["open", "include", "module", "type", "exception", "external", "val", "class"],
);
const BEFORE_EXCEPTION_PATTERN = new Set(["|", "with", "function"]);
const CLASS_FIELDS = new Set(["method", "val", "inherit", "initializer", "constraint"]);
/** `a.(i)` is short for `Array.get a i`, whichever `Array` is in scope. */
const INDEXERS: Partial<Record<string, string>> = { "(": "Array", "[": "String", "{": "Bigarray" };

/** Reads one stretch of the core language. */
export class CoreScanner {
  /** The hooks that a top-level `let` has defined. */
  readonly hooks: string[] = [];
  readonly #cursor: Cursor;
  readonly #modules: ModuleLanguage;
  readonly #stack: Frame[] = [];
  #top!: Frame;
  #brackets = 0;
  #previous = "";

  constructor(cursor: Cursor, modules: ModuleLanguage) {
    this.#cursor = cursor;
    this.#modules = modules;
  }

  /** Adds to `out` until the next item, a closing bracket or one of `stops` comes. */
  scan(out: Item[], mode: Mode | "class", stops: readonly string[] = []): void {
    const initial = mode === "class" ? "expression" : mode;
    this.#top = { kind: "base", mode: initial, initial, out, below: out, depth: 0 };
    this.#stack.push(this.#top);
    if (mode === "class") this.#push("let", "pattern");
    while (!this.#ends(this.#cursor.peek().kind, stops)) this.#step(this.#cursor.peek());
  }

  #ends(kind: string, stops: readonly string[]): boolean {
    if (kind === "EOF" || kind === ";;") return true;
    if (this.#brackets > 0) return false;
    const { initial } = this.#stack[0]!;
    if (CLOSERS.has(kind) || (stops.includes(kind) && this.#top.mode === initial)) return true;
    if (kind === "let") {
      return initial === "type"
        ? !this.#cursor.is("open", 1)
        : LAST_OF_EXPRESSION.has(this.#previous);
    }
    if (kind === "type" && this.#previous === ":") return false;
    if (kind === "external" && this.#previous === "=") return false;
    if (kind === "exception" && initial !== "type") {
      return !BEFORE_EXCEPTION_PATTERN.has(this.#previous);
    }
    return FIRST_OF_ITEM.has(kind);
  }

  #step(token: Token): void {
    const { kind } = token;
    if (kind.startsWith("[@") || kind.startsWith("[%")) {
      this.#top.out.push(this.#nested(() => this.#modules.bracketed()));
      if (kind[1] === "%") this.#previous = "]";
      return;
    }
    this.#previous = kind;
    if (kind === "UIDENT") return this.#path();
    this.#cursor.next();
    if (kind === "LIDENT" || kind === "LITERAL" || kind === "STRING") return;
    if (/^[a-z;]/.test(kind)) this.#nested(() => this.#modules.annotations(this.#top.out));
    if (OPENERS.has(kind)) this.#openBracket(kind);
    else if (CLOSERS.has(kind)) this.#closeBracket();
    else if (CLASS_FIELDS.has(kind)) this.#classField(kind);
    else this.#punctuate(kind);
  }

  #punctuate(kind: string): void {
    const top = this.#top;
    switch (kind) {
      case "let":
        return this.#let();
      case "and":
        if (this.#unwindTo("let")) this.#startBinding();
        return;
      case "in":
        if (this.#unwindTo("let")) this.#startBody(this.#pop().unpacked ?? []);
        return;
      case "fun":
        return this.#push("fun", "pattern");
      case "function":
        return this.#push("cases", "pattern");
      case "match":
      case "try":
        return this.#push("head");
      case "with":
        if (!this.#unwindTo("head")) return;
        this.#pop();
        return this.#push("cases", "pattern");
      case "|":
        if (top.mode === "expression" && this.#unwindTo("cases")) this.#restart();
        return;
      case "when":
      case "->":
        if (top.kind === "cases" || top.kind === "fun") top.mode = "expression";
        return;
      case "if":
        return this.#push("if");
      case "then":
        if (this.#unwindTo("if")) this.#top.kind = "then";
        return;
      case "else":
        if (this.#unwindTo("then")) this.#pop();
        return;
      case "for":
      case "while":
        return this.#push("loop");
      case "to":
      case "downto":
        return void this.#unwindTo("loop");
      case "do":
        if (this.#unwindTo("loop")) this.#pop();
        return this.#openBracket(kind);
      case ";":
        while (this.#top.kind === "then") this.#pop();
        if (top.opener === "{") top.mode = top.initial;
        return;
      case ":":
      case ":>":
        if (top.mode === "expression") this.#unwindTo("bracket");
        this.#top.mode = "type";
        return;
      case "=":
        if (top.initial !== "type") top.mode = top.opener === "{" ? top.initial : "expression";
        return;
      case ".": {
        const { kind: bracket, line } = this.#cursor.peek(), path = INDEXERS[bracket];
        if (path && top.mode === "expression") use(top.out, { path, line });
        return;
      }
      case "!":
        return this.#customFormat();
      case "'":
        return void this.#cursor.accept("UIDENT");
    }
  }

  #customFormat(): void {
    const token = this.#cursor.peek(), paths = token.kind === "STRING" && modulesInFormat(token);
    if (!paths) return;
    this.#cursor.syntax.add(CUSTOM_FORMAT);
    for (const path of paths) use(this.#top.out, { path, line: token.line });
  }

  #push(kind: Frame["kind"], mode = this.#top.mode): void {
    const { out, depth } = this.#top;
    this.#top = { kind, mode, initial: mode, out, below: out, depth };
    this.#stack.push(this.#top);
  }

  #pop(): Frame {
    const frame = this.#stack.pop()!;
    this.#top = this.#stack.at(-1)!;
    return frame;
  }

  /**
   * Pops the frames above the nearest one of this kind. Returns false, and pops nothing, if there
   * is none within the innermost bracket.
   */
  #unwindTo(kind: Frame["kind"]): boolean {
    const found = this.#stack.findLast((frame) => frame.kind === kind || frame.kind === "bracket");
    if (found?.kind !== kind) return false;
    while (this.#top !== found) this.#pop();
    return true;
  }

  #nested<T>(parse: () => T): T {
    return this.#cursor.nested(parse, this.#top.depth + 1);
  }

  /** Adds a binding or an `open` that lasts as long as `frame`. */
  #bind(frame: Frame, item: Item): void {
    if (frame.out === frame.below) {
      const items: Item[] = [];
      frame.below.push({ kind: "scope", items });
      for (const above of this.#stack.slice(this.#stack.lastIndexOf(frame))) {
        above.out = items;
        this.#cursor.checkDepth(++above.depth);
      }
    }
    frame.out.push(item);
  }

  /** Begins the next case or binding, which does not see what the last one bound. */
  #restart(): void {
    const top = this.#top;
    if (top.out !== top.below) top.depth--;
    top.out = top.below;
    top.mode = "pattern";
  }

  #openBracket(opener: string): void {
    this.#push("bracket");
    this.#top.opener = opener;
    this.#cursor.checkDepth(++this.#top.depth);
    this.#brackets++;
    if (opener === "(" && this.#cursor.accept("module")) this.#firstClassModule();
  }

  #closeBracket(): void {
    this.#unwindTo("bracket");
    this.#pop();
    this.#brackets--;
  }

  #classField(keyword: string): void {
    const object = this.#stack.findLast(({ kind }) => kind === "bracket");
    if (object?.opener !== "object") return;
    this.#unwindTo("bracket");
    if (object.initial === "type" || keyword === "constraint") this.#push("let", "type");
    else this.#push("let", keyword === "method" || keyword === "val" ? "pattern" : "expression");
  }

  #let(): void {
    const cursor = this.#cursor;
    const keyword = cursor.peek().kind;
    if (keyword !== "open" && keyword !== "module") {
      if (/^(type|external|class)$/.test(keyword)) cursor.note("localItem");
      const isDeclaration = /^(exception|type|external)$/.test(keyword);
      if (isDeclaration || keyword === "class") cursor.next();
      this.#push("let", isDeclaration ? "type" : "pattern");
      cursor.accept("rec");
      if (!isDeclaration) this.#startBinding();
      return;
    }
    cursor.next();
    if (cursor.is("type") || cursor.is("rec")) {
      cursor.note("localItem");
      const items: Item[] = [];
      this.#nested(() => this.#modules.moduleItem(items, cursor.accept("type")));
      cursor.accept("in");
      return this.#startBody(items);
    }
    cursor.accept("!");
    const item = this.#nested((): Item => {
      this.#modules.annotations(this.#top.out);
      if (keyword === "open") return { kind: "open", term: this.#modules.moduleExpression() };
      return { kind: "bind", space: "module", ...this.#modules.moduleBinding() };
    });
    cursor.accept("in");
    this.#startBody([item]);
  }

  #startBinding(): void {
    const { kind, text } = this.#cursor.peek();
    this.#restart();
    const namesOperator = kind === "(" && this.#cursor.is(")", 2);
    if (kind === "LIDENT" || namesOperator) this.#top.unpacked = undefined;
    else this.#top.unpacked ??= [];
    if (this.#stack.length === 2 && HOOKS.includes(text)) this.hooks.push(text);
  }

  #startBody(bindings: Item[]): void {
    if (this.#stack.length === 1) this.hooks.length = 0;
    // A nested `let` body ends where the enclosing body ends, so one frame serves both.
    if (this.#top.kind !== "body") this.#push("body");
    for (const item of bindings) this.#bind(this.#top, item);
  }

  #firstClassModule(): void {
    const cursor = this.#cursor, { mode, out } = this.#top;
    // In a type, `(module M : S) -> …` binds M for the rest of that type.
    const isDependent = mode === "type" && cursor.is("UIDENT") && cursor.is(":", 1);
    let name = "_";
    if (isDependent) {
      cursor.note("dependentArrow");
      name = cursor.next().text;
      cursor.next();
    }
    const term = this.#nested((): Term => {
      this.#modules.annotations(out);
      if (mode === "type") return this.#modules.moduleType();
      if (mode === "pattern") name = cursor.next().text;
      const module: Term = mode === "pattern"
        ? { kind: "opaque", items: [] }
        : this.#modules.moduleExpression();
      if (!cursor.accept(":")) return module;
      return { kind: "constraint", module, type: this.#modules.moduleType() };
    });
    const item: Item = { kind: "bind", space: "module", name, term };
    if (isDependent) return this.#bind(this.#stack.at(-2)!, item);
    const owner = this.#stack.findLast(({ kind }) => kind !== "bracket")!;
    if (name === "_" || owner.kind === "base") out.push(item);
    else if (owner.unpacked) owner.unpacked.push(item);
    else this.#bind(owner, item);
  }

  /** Reads `A.B.c`, `A.B.( )` or the constructor `A.B`. */
  #path(): void {
    const cursor = this.#cursor, { mode, out } = this.#top;
    let length = 1;
    while (cursor.is(".", length) && cursor.is("UIDENT", length + 1)) length += 2;
    if (mode === "type" && cursor.is("(", length)) {
      const term = this.#nested(() => this.#modules.modulePath());
      return void out.push({ kind: "bind", space: "module", name: "_", term });
    }
    const { line } = cursor.peek();
    let path = "";
    while (length-- > 0) path += cursor.next().text;
    if (!cursor.accept(".")) path = path.slice(0, Math.max(path.lastIndexOf("."), 0));
    else if (cursor.is("(") || cursor.is("[") || cursor.is("{")) {
      if (mode === "type") cursor.note("openInType");
      this.#push("bracket");
      this.#bind(this.#top, { kind: "open", term: { kind: "path", path, space: "module", line } });
      this.#top.opener = this.#previous = cursor.next().kind;
      this.#brackets++;
      if (cursor.accept("module")) this.#firstClassModule();
      return;
    } else if (HOOKS.includes(cursor.peek().text)) {
      return void out.push({ kind: "use", path, line, hook: cursor.peek().text });
    }
    if (path) use(out, { path, line });
  }
}

/** Adds a use, unless the same has been added since the last binding. */
function use(items: Item[], { path, line }: { path: string; line: number }): void {
  // The search is bounded, so that a file of very many names stays linear.
  for (let i = items.length - 1; i >= 0 && i >= items.length - 64; i--) {
    const item = items[i]!;
    if (item.kind === "use" && item.path === path) return;
    if (item.kind !== "use" && item.kind !== "scope" && item.kind !== "attribute") break;
  }
  items.push({ kind: "use", path, line });
}
