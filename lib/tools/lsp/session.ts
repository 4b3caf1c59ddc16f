// The open documents and their views. One job runs at a time, so that a view's files do not change
// while Merlin reads them. Diagnostics run only when no request is waiting.

import type { Diagnostic } from "vscode-languageserver/node.js";
import { readTextIfExists } from "../../base/files.ts";
import type { View, ViewRequest } from "./view.ts";

/** How long typing must pause before diagnostics are made. */
const PAUSE_MS = 120;
/** How often to check whether the files behind the views have changed. */
const POLL_MS = 2000;

/** What a session works with. */
export interface SessionHost {
  /** A folder for the session's files. */
  dir: string;
  makeViews(request: ViewRequest): Promise<View[]>;
  publish(path: string, diagnostics: Diagnostic[]): void;
  /** Reports an error in background work, which no request waits for. */
  fail(error: unknown): void;
}

interface Document {
  readonly dir: string;
  /** Whether it has been opened or saved since its view was made. */
  isSaved: boolean;
  made?: { view: View; text: string };
  /** The view whose diagnostics the editor has. */
  published?: View;
}

/** What an editor has open. Paths are real ones. */
export class Session implements Disposable {
  readonly #host: SessionHost;
  readonly #texts: Map<string, string> = new Map();
  /** In order of editing, the most recent last. */
  readonly #documents: Map<string, Document> = new Map();
  readonly #dirs: Map<string, string> = new Map();
  readonly #poll = setInterval(() => this.#timer ?? this.#diagnoseSoon(), POLL_MS);
  #queue: Promise<unknown> = Promise.resolve();
  #timer?: ReturnType<typeof setTimeout>;
  #waiting = 0;
  #isClosed = false;

  constructor(host: SessionHost) {
    this.#host = host;
  }

  #dirOf(key: string): string {
    if (!this.#dirs.has(key)) this.#dirs.set(key, `${this.#host.dir}/${this.#dirs.size}`);
    return this.#dirs.get(key)!;
  }

  /** Notes that a document has been opened, edited or saved. */
  update(path: string, { text, isSaved }: { text?: string; isSaved: boolean }): void {
    if (!this.#texts.has(path) && (text === undefined || !isSaved)) return;
    const document = this.#documents.get(path) ?? { dir: this.#dirOf(path), isSaved };
    document.isSaved ||= isSaved;
    this.#documents.delete(path);
    this.#documents.set(path, document);
    if (text !== undefined) this.#texts.set(path, text);
    this.#diagnoseSoon(isSaved ? 0 : PAUSE_MS);
  }

  close(path: string): void {
    this.#host.publish(path, []);
    this.#texts.delete(path);
    this.#documents.delete(path);
    this.#diagnoseSoon();
  }

  /** The text of a file as the editor has it, or else as it is on disk. */
  readonly textOf = (path: string): string => this.#texts.get(path) ?? readTextIfExists(path) ?? "";

  #enqueue<T>(job: () => Promise<T>): Promise<T> {
    this.#waiting++;
    const result = this.#queue.then(job).finally(() => this.#waiting--);
    this.#queue = result.catch(() => {});
    return result;
  }

  async #viewOf(path: string): Promise<View | undefined> {
    const document = this.#documents.get(path), text = this.#texts.get(path);
    if (!document || text === undefined) return;
    const { made, isSaved, dir } = document;
    const kept = made && !isSaved && made.view.isCurrent() &&
      (made.text === text ? made.view : made.view.withText(text));
    document.isSaved = false;
    const request = { paths: [path], open: this.#texts, installs: isSaved, dir };
    const view = kept || (await this.#host.makeViews(request))[0]!;
    document.made = { view, text };
    return view;
  }

  /** Answers a question about a document, if it is open and the answer is still wanted. */
  withView<T>(
    path: string,
    answer: (view: View) => Promise<T>,
    isCancelled: () => boolean,
  ): Promise<T | undefined> {
    return this.#enqueue(async () => {
      if (isCancelled()) return;
      const view = await this.#viewOf(path);
      return view && await answer(view);
    });
  }

  /**
   * Makes views of files that can share one analysis. They are valid until the next call. This
   * bypasses the job queue, so call it only from within {@linkcode withView}.
   */
  viewsOf(paths: readonly string[]): Promise<View[]> {
    const dir = this.#dirOf("search");
    return this.#host.makeViews({ paths, open: this.#texts, installs: false, dir });
  }

  #diagnoseSoon(delay = PAUSE_MS): void {
    clearTimeout(this.#timer);
    if (this.#isClosed) return;
    const timer = this.#timer = setTimeout(async () => {
      for (const path of [...this.#documents.keys()].reverse()) {
        while (this.#waiting > 0) await this.#queue;
        if (this.#timer !== timer || this.#isClosed) return;
        await this.#enqueue(() => this.#diagnose(path)).catch(this.#host.fail);
      }
      if (this.#timer === timer) this.#timer = undefined;
    }, delay);
  }

  async #diagnose(path: string): Promise<void> {
    const view = await this.#viewOf(path), document = this.#documents.get(path);
    if (!view || !document || view === document.published) return;
    document.published = view;
    const diagnostics = await view.diagnose();
    // Diagnostics for an outdated text would mark the wrong places, and a new round is scheduled.
    if (this.#texts.get(path) === document.made?.text) this.#host.publish(path, diagnostics);
    else document.published = undefined;
  }

  /** Stops scheduling diagnostics, and waits for the queued jobs. */
  async finish(): Promise<void> {
    this[Symbol.dispose]();
    await this.#queue;
  }

  [Symbol.dispose](): void {
    this.#isClosed = true;
    clearInterval(this.#poll);
    clearTimeout(this.#timer);
  }
}
