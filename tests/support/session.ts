import { join } from "@std/path";
import { type Box, DK, ROOT, until } from "./box.ts";

// deno-lint-ignore no-control-regex
const ESCAPES = /\x1b\[[\d;?]*[A-Za-z]|\r/g;

/** A dk that keeps running while a test talks to it, through pipes or a pseudo-terminal. */
export class Session {
  readonly child: Deno.ChildProcess;
  /** All that it has written to either stream, without a terminal's escapes. */
  text = "";
  #read = 0;
  #ended = false;
  readonly #input: WritableStreamDefaultWriter<Uint8Array>;
  readonly #streams: Promise<unknown>;

  constructor(box: Box, args: string[], { terminal = false } = {}) {
    const relay = terminal ? ["python3", join(ROOT, "tests/support/terminal.py")] : [];
    const env = { HOME: box.root, TERM: "xterm", LANG: "C.UTF-8" };
    this.child = box.spawn([...relay, ...DK, ...args], { env });
    this.#input = this.child.stdin.getWriter();
    this.#streams = Promise.all([this.child.stdout, this.child.stderr].map(async (stream) => {
      for await (const text of stream.pipeThrough(new TextDecoderStream())) {
        this.text += text.replace(ESCAPES, "");
      }
    })).then(() => this.#ended = true);
  }

  type(text: string) {
    return this.#input.write(new TextEncoder().encode(text));
  }

  /** Waits for output that matches, after the last that was waited for, and gives the match. */
  async sees(pattern: RegExp) {
    const find = () => pattern.exec(this.text.slice(this.#read));
    await until(() => find() || this.#ended, `${pattern}`).catch(() => {});
    const match = find();
    if (!match) throw new Error(`No ${pattern} in:\n${this.text.slice(this.#read)}`);
    this.#read += match.index + match[0].length;
    return match;
  }

  async [Symbol.asyncDispose]() {
    await this.#input.close().catch(() => {});
    try {
      this.child.kill();
    } catch {
      // It has ended.
    }
    await Promise.all([this.child.status, this.#streams]);
  }
}
