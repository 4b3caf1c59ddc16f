// Reads the module language of a source into an outline, and hands the rest to the core scanner.
// It never reports a syntax error: on a wrong source it does its best, and the compiler explains.

import { isLibraryId } from "../../ids/library_id.ts";
import { CoreScanner, type Mode, type ModuleLanguage } from "./core_scanner.ts";
import { Cursor } from "./cursor.ts";
import { decodeUtf8, lex, stringOf, type Token } from "./lexer.ts";
import { type Change, CONSTANTS, HOOKS } from "./outline.ts";
import type { Item, Outline, Space, Term } from "./outline.ts";
import { SettingsReader } from "./settings_attribute.ts";
import { versionedSyntaxAt } from "./versioned_syntax.ts";

/** How to scan a source. */
export interface ScanOptions {
  /** Whether it is an interface. */
  signature: boolean;
  /** Names of values whose mention is to be reported in `Outline.names`. */
  watched?: ReadonlySet<string>;
}

const UNIT: Term = { kind: "struct", items: [] };
const ENDS_OF_ITEMS = ["EOF", "end", "]", ")"];
const ENDS_OF_CONSTRAINT = ["and", "with", "=", ":=", "in"];
const DEFINES = /^(type|module|exception|class)$/;
const OLD_FLAG = /^(noalloc|float)$/;
const QUOTED_EXTENSION = /^\{%%?([\w'.]+)/;

class Scanner implements ModuleLanguage {
  readonly definitions: Outline["definitions"] = [];
  hasAliasInType = false;
  readonly #cursor: Cursor;
  readonly #settings: SettingsReader;

  constructor(cursor: Cursor, settings: SettingsReader) {
    this.#cursor = cursor;
    this.#settings = settings;
  }

  items(signature: boolean, out: Item[] = [], isTop = false): Item[] {
    const cursor = this.#cursor;
    cursor.nested(() => {
      while (!ENDS_OF_ITEMS.includes(cursor.peek().kind)) {
        const before = cursor.peek();
        if (isTop && DEFINES.test(before.kind)) this.definitions.push([before.start, before.line]);
        this.#item(signature, out);
        if (cursor.peek() === before) cursor.next();
      }
    });
    return out;
  }

  #core(out: Item[], mode: Mode | "class", stops?: string[]): void {
    const core = new CoreScanner(this.#cursor, this);
    core.scan(out, mode, stops);
    for (const name of core.hooks) this.#hook(name, out);
  }

  #hook(name: string, out: Item[]): void {
    const { start, line } = this.#cursor.peek();
    out.push({ kind: "hook", name, end: start, line });
  }

  #item(signature: boolean, out: Item[]): void {
    const cursor = this.#cursor, { kind } = cursor.peek();
    if (kind === "#") return this.#directive(out);
    if (kind === "[%%") return void this.#payload(out, signature);
    if (kind.startsWith("[@")) return void out.push(this.bracketed());
    if (!/^(open|include|module|class|type|exception|external|val)$/.test(kind)) {
      return this.#core(out, "expression");
    }
    cursor.next();
    cursor.accept("!");
    const isType = cursor.accept("type");
    this.annotations(out);
    if (kind === "open" || kind === "include") {
      const term = kind === "include" && signature ? this.moduleType() : this.moduleExpression();
      out.push({ kind, term });
    } else if (kind === "module") {
      if (signature && !isType && cursor.is("=", 1)) this.hasAliasInType = true;
      this.moduleItem(out, isType);
    } else {
      const { text } = cursor.peek();
      this.#core(out, kind === "class" && !isType && !signature ? "class" : "type");
      if (kind === "val" && HOOKS.includes(text)) this.#hook(text, out);
    }
  }

  #directive(out: Item[]): void {
    const cursor = this.#cursor, { start, line } = cursor.next();
    if (!cursor.is("LIDENT")) return;
    const name = cursor.next().text;
    let argument = "";
    if (cursor.is("STRING")) argument = stringOf(cursor.next());
    else if (cursor.peek().line === line && !cursor.is("let")) argument = cursor.dottedName();
    const last = cursor.peek(-1);
    const end = last.start + last.text.length;
    out.push({ kind: "directive", name, argument, start, end, line });
  }

  #moduleTypeItem(out: Item[]): void {
    const cursor = this.#cursor, name = cursor.next().text;
    const hidden = cursor.accept(":=");
    const term: Term = hidden || cursor.accept("=")
      ? this.moduleType()
      : { kind: "opaque", items: [] };
    out.push({ kind: "bind", space: "type", name, term, ...hidden && { hidden } });
  }

  moduleItem(out: Item[], isType: boolean): void {
    if (isType) return this.#moduleTypeItem(out);
    const cursor = this.#cursor;
    if (cursor.accept("rec")) {
      const bindings = [];
      do {
        this.annotations(out);
        bindings.push(this.moduleBinding());
        while (cursor.is("[@@")) this.bracketed();
      } while (cursor.accept("and"));
      return void out.push({ kind: "recursive", bindings });
    }
    const hidden = cursor.is(":=", 1);
    const { name, term } = this.moduleBinding();
    const comment = cursor.docComment();
    if (name === "_" && term.kind === "path" && isLibraryId(term.path) && comment) {
      const { path: library, line } = term;
      out.push({ kind: "declare", library, comment: decodeUtf8(comment), line });
    } else out.push({ kind: "bind", space: "module", name, term, ...hidden && { hidden } });
  }

  moduleBinding(): { name: string; term: Term } {
    const cursor = this.#cursor, name = cursor.next().text;
    const term = this.#functor(() => {
      const type = cursor.accept(":") ? this.moduleType() : undefined;
      if (!cursor.accept("=") && !cursor.accept(":=")) return type ?? UNIT;
      const module = this.moduleExpression();
      return type ? { kind: "constraint", module, type } : module;
    });
    return { name, term };
  }

  /** Reads any parameters `(X : S)` and `()`, and then the body. */
  #functor(body: () => Term): Term {
    const cursor = this.#cursor;
    if (!cursor.accept("(")) return body();
    const parameter = cursor.is(")") ? "_" : cursor.next().text;
    const type = cursor.accept(":") ? this.moduleType() : UNIT;
    cursor.accept(")");
    return { kind: "functor", parameter, type, body: cursor.nested(() => this.#functor(body)) };
  }

  #arrow(body: () => Term): Term {
    this.#cursor.accept("functor");
    this.annotations([]);
    return this.#functor(() => (this.#cursor.accept("->"), body()));
  }

  #block(signature: boolean): Term {
    this.#cursor.next();
    const items = this.items(signature);
    this.#cursor.accept("end");
    return { kind: "struct", items };
  }

  moduleExpression(): Term {
    const cursor = this.#cursor;
    return cursor.nested(() => {
      if (cursor.is("functor")) return this.#arrow(() => this.moduleExpression());
      let term = this.#simpleModule();
      for (let depth = 1; this.annotations([]), cursor.is("("); cursor.checkDepth(depth++)) {
        term = { kind: "apply", functor: term, argument: this.#simpleModule() };
      }
      return term;
    });
  }

  #simpleModule(): Term {
    const cursor = this.#cursor;
    if (cursor.is("struct")) return this.#block(false);
    if (cursor.is("UIDENT")) return this.modulePath();
    if (!cursor.accept("(")) return this.#extension();
    let module = UNIT;
    if (cursor.accept("val")) {
      module = { kind: "opaque", items: [] };
      this.annotations(module.items);
      this.#core(module.items, "expression", [":", ":>"]);
    } else if (!cursor.is(")")) module = this.moduleExpression();
    for (let depth = 1; cursor.accept(":") || cursor.accept(":>"); cursor.checkDepth(depth++)) {
      module = { kind: "constraint", module, type: this.moduleType() };
    }
    cursor.accept(")");
    return module;
  }

  #extension(): Term {
    return { kind: "opaque", items: this.#cursor.is("[%") ? [this.bracketed()] : [] };
  }

  modulePath(): Term {
    return this.#path("module");
  }

  /** Reads a path whose last name is in `space`. */
  #path(space: Space): Term {
    const cursor = this.#cursor, { text, line } = cursor.next();
    let term: Term = { kind: "path", path: text, space: "module", line };
    for (let depth = 0;; cursor.checkDepth(depth++)) {
      if (cursor.is("(") && (term.kind !== "path" || cursor.is("UIDENT", 1))) {
        term = { kind: "apply", functor: term, argument: this.#simpleModule() };
      } else if (
        cursor.is(".") && (cursor.is("UIDENT", 1) || (space === "type" && cursor.is("LIDENT", 1)))
      ) {
        cursor.next();
        const name = cursor.next().text;
        if (term.kind === "path") term.path += `.${name}`;
        else term = { kind: "member", of: term, name, space: "module", line };
      } else return term.kind === "path" || term.kind === "member" ? { ...term, space } : term;
    }
  }

  moduleType(): Term {
    const cursor = this.#cursor;
    return cursor.nested(() => {
      const hasParameter = cursor.is("(") && (cursor.is(":", 2) || cursor.is(")", 1));
      if (hasParameter) cursor.note(cursor.is(")", 1) ? "generativeArrow" : "functorArrow");
      if (hasParameter || cursor.is("functor")) return this.#arrow(() => this.moduleType());
      let type = this.#simpleType();
      for (let depth = 1; this.annotations([]), cursor.accept("with"); cursor.checkDepth(depth++)) {
        type = this.#constraints(type);
      }
      if (!cursor.accept("->")) return type;
      return { kind: "functor", parameter: "_", type, body: this.moduleType() };
    });
  }

  #simpleType(): Term {
    const cursor = this.#cursor;
    if (cursor.is("sig")) return this.#block(true);
    if (cursor.is("UIDENT") || cursor.is("LIDENT")) return this.#path("type");
    if (cursor.accept("module")) {
      cursor.accept("type");
      cursor.accept("of");
      this.hasAliasInType = true;
      this.annotations([]);
      return this.moduleExpression();
    }
    if (!cursor.accept("(")) return this.#extension();
    const type = this.moduleType();
    cursor.accept(")");
    return type;
  }

  #constraints(type: Term): Term {
    const cursor = this.#cursor, items: Item[] = [], changes: Change[] = [];
    do {
      const isModule = cursor.accept("module");
      const space = cursor.accept("type") ? "type" : "module";
      // The left side names a member of the signature, not a module in scope.
      const path = isModule ? cursor.dottedName() : (this.#core([], "type", ["=", ":="]), "");
      const removes = cursor.next().kind === ":=";
      if (isModule) {
        const term = space === "type" ? this.moduleType() : this.modulePath();
        changes.push({ path, space, term, removes });
      } else this.#core(items, "type", ENDS_OF_CONSTRAINT);
    } while ((cursor.is("type", 1) || cursor.is("module", 1)) && cursor.accept("and"));
    return { kind: "with", type, items, changes };
  }

  annotations(out: Item[]): void {
    const cursor = this.#cursor;
    if (cursor.accept("%")) cursor.syntax.add(`%${cursor.dottedName()}`);
    while (cursor.is("[@")) out.push(this.bracketed());
  }

  bracketed(): Item {
    const kind = this.#cursor.peek().kind.startsWith("[@") ? "attribute" : "scope";
    return { kind, items: this.#payload([], false) };
  }

  #payload(out: Item[], signature: boolean): Item[] {
    const cursor = this.#cursor;
    const { kind } = cursor.next(), name = kind[1] + cursor.dottedName();
    if (kind === "[@@@" && name === "@dk") this.#settings.read();
    else cursor.syntax.add(name);
    if (name === "@deriving") this.#noteDerivers();
    const mode = cursor.accept(":") ? "type" : cursor.accept("?") ? "pattern" : undefined;
    if (mode) cursor.nested(() => this.#core(out, mode));
    this.items(signature || mode === "type", out);
    cursor.accept("]");
    return out;
  }

  /** Notes `show` and `eq` in `[@@deriving show { with_path = false }, eq]`. */
  #noteDerivers(): void {
    const cursor = this.#cursor;
    for (let ahead = 0, depth = 0, starts = true; depth >= 0 && ahead < 1000; ahead++) {
      const { kind, text } = cursor.peek(ahead);
      if (starts && kind === "LIDENT") cursor.syntax.add(`@deriving.${text}`);
      if (/^[[{]/.test(kind)) depth++;
      else if (/^[\]}]/.test(kind)) depth--;
      starts = (starts && kind === "(") || (depth === 0 && kind === ",");
    }
  }
}

/** The C functions that the `external` at `tokens[at]` names. */
function symbolsAt(tokens: readonly Token[], at: number): string[] {
  const symbols = [];
  do at++; while (!/^(STRING|EOF|external)$/.test(tokens[at]!.kind) || isInAttribute(tokens, at));
  for (; tokens[at]!.kind === "STRING"; at++) symbols.push(stringOf(tokens[at]!));
  // Skip the compiler's `%` primitives, and "noalloc" and "float", which are old forms of
  // attributes.
  return symbols.filter((symbol, i) => /^\w+$/.test(symbol) && !(i > 0 && OLD_FLAG.test(symbol)));
}

/** Tells whether a string is in an attribute within the type of an `external`, before the `=`. */
function isInAttribute(tokens: readonly Token[], at: number): boolean {
  return tokens[at]!.kind === "STRING" && tokens[at - 1]!.kind !== "=";
}

/**
 * Outlines a source, given as a binary string with one character per byte.
 *
 * @throws {DkError} If the source is nested past the limit.
 */
export function scan(text: string, { signature, watched }: ScanOptions): Outline {
  const tokens = lex(text);
  const cursor = new Cursor(tokens);
  const settings = new SettingsReader(cursor, text);
  const scanner = new Scanner(cursor, settings);
  const items: Item[] = [];
  do scanner.items(signature, items, true); while (cursor.next().kind !== "EOF");

  const names = new Set<string>(), externals: Outline["externals"] = [];
  for (const [at, token] of cursor.tokens.entries()) {
    const { kind, text } = token, versioned = versionedSyntaxAt(cursor.tokens, at);
    if (versioned) cursor.note(versioned, token);
    else if (kind === "external") {
      for (const symbol of symbolsAt(cursor.tokens, at)) externals.push([symbol, token.line]);
    }
    if (kind === "LIDENT" || kind === "UIDENT") {
      const isInjected = text[0] === "_" && (HOOKS.includes(text) || CONSTANTS.includes(text));
      if (isInjected || watched?.has(text)) names.add(text);
    } else if (kind === "STRING") {
      const extension = QUOTED_EXTENSION.exec(text)?.[1];
      if (extension) cursor.syntax.add(`%${extension}`);
    }
  }
  const { definitions } = scanner;
  const lines = Math.max(1, tokens.at(-1)!.line - (text.endsWith("\n") ? 1 : 0));
  return {
    items,
    names: [...names],
    syntax: [...cursor.syntax],
    definitions,
    lines,
    ...settings.found,
    ...scanner.hasAliasInType && { hasAliasInType: true },
    ...externals.length > 0 && { externals },
    ...cursor.versioned.size > 0 && { versionedSyntax: [...cursor.versioned.values()] },
  };
}
