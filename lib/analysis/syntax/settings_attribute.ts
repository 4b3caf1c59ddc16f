// Parses the payload of `[@@@dk { key = "text"; other = [ "a"; "b" ] }]`. The keys and values are
// validated in script_settings.ts.

import type { Cursor } from "./cursor.ts";
import { stringOf, type Token } from "./lexer.ts";
import type { Outline, Written, WrittenSetting } from "./outline.ts";

/** Thrown to stop parsing at the first unexpected token. */
class Unexpected extends Error {}

/** Gathers the settings of one source. */
export class SettingsReader {
  /** The settings found so far, as fields of an outline. */
  readonly found: Pick<Outline, "settings" | "badSettings"> = {};
  readonly #cursor: Cursor;
  readonly #source: string;

  constructor(cursor: Cursor, source: string) {
    this.#cursor = cursor;
    this.#source = source;
  }

  #written({ start, line }: Token, text: string): Written {
    return { text, line, column: start - this.#source.lastIndexOf("\n", start - 1) };
  }

  #expect(kind: string, wanted: string): Token {
    if (this.#cursor.is(kind)) return this.#cursor.next();
    throw new Unexpected(`Expected ${wanted}`);
  }

  #string(wanted: string): Written {
    const token = this.#expect("STRING", wanted);
    return this.#written(token, stringOf(token));
  }

  /** Reads items with semicolons between them, and the bracket that closes them. */
  #sequence<T>(closer: string, item: () => T): T[] {
    const items = [];
    do {
      if (!this.#cursor.is(closer)) items.push(item());
    } while (this.#cursor.accept(";"));
    this.#expect(closer, `";" or "${closer}"`);
    return items;
  }

  #setting(): WrittenSetting {
    const name = this.#expect("LIDENT", "the name of a setting");
    this.#expect("=", `"=" after ${name.text}`);
    const value = this.#cursor.accept("[")
      ? this.#sequence("]", () => this.#string("a string in double quotes"))
      : this.#string("a string in double quotes, or a list of them");
    return { key: this.#written(name, name.text), value };
  }

  /** Reads a payload, which follows the attribute's name. It stops before the closing bracket. */
  read(): void {
    try {
      this.#expect("{", "a record of settings in braces");
      (this.found.settings ??= []).push(...this.#sequence("}", () => this.#setting()));
      if (!this.#cursor.is("]")) throw new Unexpected('Expected "]"');
    } catch (error) {
      if (!(error instanceof Unexpected)) throw error;
      this.found.badSettings ??= this.#written(this.#cursor.peek(), error.message);
    }
  }
}
