// Plays an editor to `dk --lsp`. Positions are given as the text that follows the cursor.

import { assert, assertEquals } from "@std/assert";
import { fromFileUrl, relative, toFileUrl } from "@std/path";
import * as lsp from "vscode-languageserver/node.js";
import { spawn } from "node:child_process";
import { type Box, DK, until } from "./box.ts";

export class Editor {
  /** What the server has shown to the user. */
  readonly messages: string[] = [];
  readonly #box: Box;
  readonly #connection: lsp.ProtocolConnection;
  readonly #ended: Promise<number | null>;
  readonly #texts = new Map<string, string>();
  readonly #diagnostics = new Map<string, lsp.Diagnostic[]>();
  #log = "";

  constructor(box: Box, words: string[]) {
    this.#box = box;
    const env = Object.fromEntries(Object.entries(box.env).filter(([, v]) => v !== undefined));
    const child = spawn(DK[0], [...DK.slice(1), ...words], { cwd: box.dir, env });
    child.stderr.on("data", (data) => this.#log += data);
    this.#ended = new Promise((resolve) => child.on("close", resolve));
    this.#connection = lsp.createProtocolConnection(child.stdout, child.stdin);
    this.#connection.onNotification("window/showMessage", (m) => this.messages.push(m.message));
    this.#connection.onNotification("textDocument/publishDiagnostics", ({ uri, diagnostics }) => {
      this.#diagnostics.set(uri, diagnostics);
    });
    this.#connection.listen();
  }

  static async start(box: Box, words = ["--lsp"]) {
    const editor = new Editor(box, words), rootUri = toFileUrl(box.dir).href;
    await editor.#connection.sendRequest("initialize", { rootUri, capabilities: {} });
    return editor;
  }

  #uri(name: string) {
    return name.startsWith("untitled:") ? name : toFileUrl(this.#box.path(name)).href;
  }

  /** Opens a file, or types a new text into it. */
  async type(name: string, text = this.#box.read(name)) {
    const uri = this.#uri(name), isOpen = this.#texts.has(name);
    this.#texts.set(name, text);
    this.#diagnostics.delete(uri);
    await this.#connection.sendNotification(
      `textDocument/${isOpen ? "didChange" : "didOpen"}`,
      { textDocument: { uri, version: 1, languageId: "ocaml", text }, contentChanges: [{ text }] },
    );
  }

  async save(name: string) {
    this.#box.write({ [name]: this.#texts.get(name)! });
    this.#diagnostics.delete(this.#uri(name));
    const textDocument = { uri: this.#uri(name) };
    await this.#connection.sendNotification("textDocument/didSave", { textDocument });
  }

  /** Waits until a file's diagnostics, each as "LINE:COLUMN severity message", match the patterns. */
  async sees(name: string, patterns: RegExp[]) {
    if (!this.#texts.has(name)) await this.type(name);
    const lines = () =>
      this.#diagnostics.get(this.#uri(name))?.map(({ range: { start }, severity, message }) =>
        `${start.line + 1}:${start.character} ${severity === 1 ? "error" : "warning"} ` +
        message.replace(/\s+/g, " ")
      );
    await until(lines, `diagnostics of ${name}`);
    const match = () =>
      lines()!.length === patterns.length && patterns.every((p, i) => p.test(lines()![i]));
    // Those from before another file changed may still stand.
    for (let tries = 0; !match() && tries < 1000; tries++) {
      await new Promise((resume) => setTimeout(resume, 20));
    }
    assert(match(), `${name} has\n${lines()!.join("\n")}\nand not ${patterns}\n${this.#log}`);
  }

  /** Asks with the cursor at the "|" of `around`, which must occur in the file without it. */
  // deno-lint-ignore no-explicit-any
  async ask(method: string, name: string, around = "|"): Promise<any> {
    if (!this.#texts.has(name)) await this.type(name);
    const text = this.#texts.get(name)!, at = text.indexOf(around.replace("|", ""));
    assert(at >= 0, `${name} lacks ${around}`);
    const lines = text.slice(0, at + around.indexOf("|")).split("\n");
    return await this.#connection.sendRequest(`textDocument/${method}`, {
      textDocument: { uri: this.#uri(name) },
      position: { line: lines.length - 1, character: lines.at(-1)!.length },
      context: { includeDeclaration: true },
    });
  }

  async hover(name: string, around: string): Promise<string> {
    return (await this.ask("hover", name, around))?.contents.value;
  }

  /** The places of an answer, as "FILE:LINE:COLUMN". */
  async places(method: string, name: string, around: string) {
    const found: lsp.Location[] = await this.ask(method, name, around) ?? [];
    return found.map(({ uri, range: { start } }) =>
      `${relative(this.#box.dir, fromFileUrl(uri))}:${start.line + 1}:${start.character}`
    ).sort();
  }

  async completions(name: string, around: string) {
    const { items } = await this.ask("completion", name, around) as lsp.CompletionList;
    return items.map(({ label }) => label);
  }

  /** Closes the server's input without a word, and gives its exit status. */
  async hangUp() {
    this.#connection.end();
    const status = await this.#ended;
    this.#connection.dispose();
    return status;
  }

  async [Symbol.asyncDispose]() {
    await this.#connection.sendRequest("shutdown");
    await this.#connection.sendNotification("exit");
    const status = await this.#ended;
    this.#connection.dispose();
    assertEquals(status, 0, this.#log);
    assert(!this.#log.includes("a bug in dk"), this.#log);
  }
}
