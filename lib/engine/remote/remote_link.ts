// A timeout for each request would let a slow server cost that much for each of thousands of tasks.
// So a link has one time budget for all of its waiting, which answers top up. When the budget runs
// out, or anything goes wrong, the link closes for good and reports that once.

import { messageOf } from "../../base/errors.ts";

const ALLOWANCE_MS = 5000;
const MS_PER_ANSWER = 20;
const BYTES_PER_MS = 250;
const MAX_REQUESTS = 16;

/** The server that a link talks to. */
export interface LinkOptions {
  /** The cache's URL, ending in a slash and without credentials. */
  base: URL;
  headers: Record<string, string>;
  client?: Deno.HttpClient;
  /** Called with the reason when the link closes. */
  onClose(reason: string): void;
}

/** Sends requests to a cache server. None of them throws: a failure gives `undefined` or false. */
export class Link {
  readonly #options: LinkOptions;
  readonly #abort: AbortController = new AbortController();
  readonly #queue: (() => void)[] = [];
  #active = 0;
  #leftMs = ALLOWANCE_MS;
  /** More time for the uploads under way, whose progress cannot be seen. */
  #uploadMs = 0;
  #since = 0;
  #timer?: ReturnType<typeof setTimeout>;
  #answered = false;

  constructor(options: LinkOptions) {
    this.#options = options;
  }

  get closed(): boolean {
    return this.#abort.signal.aborted;
  }

  /** Whether the server has answered any request. */
  get answered(): boolean {
    return this.#answered;
  }

  close(reason: string): void {
    if (this.closed) return;
    this.#abort.abort();
    clearTimeout(this.#timer);
    this.#options.onClose(reason);
  }

  /** Adds time that a useful answer has earned to the budget. */
  credit(ms: number): void {
    this.#account({ earnedMs: ms });
  }

  /**
   * The content at `path`, unless it is absent or longer than `maxBytes`. If it is `expected`,
   * receiving it earns time.
   */
  get(
    path: string,
    size: { maxBytes: number; expected: boolean },
  ): Promise<Uint8Array | undefined> {
    return this.#request(path, { method: "GET" }, async ({ body }) => {
      const chunks = [];
      let length = 0;
      for await (const chunk of body ?? []) {
        if ((length += chunk.length) > size.maxBytes) return;
        if (size.expected) this.credit(chunk.length / BYTES_PER_MS);
        chunks.push(chunk);
      }
      return chunks.length === 1 ? chunks[0] : await new Blob(chunks).bytes();
    });
  }

  /** Tells whether the server has anything at `path`. */
  async has(path: string): Promise<boolean> {
    return await this.#request(path, { method: "HEAD" }, () => Promise.resolve(true)) ?? false;
  }

  /**
   * Uploads what `read` returns, and tells whether that worked. `read` is called once the request
   * leaves the queue.
   */
  async put(path: string, read: () => Uint8Array<ArrayBuffer>): Promise<boolean> {
    const done = async ({ body }: Response): Promise<true> => (await body?.cancel(), true);
    return await this.#request(path, { method: "PUT", read }, done) ?? false;
  }

  /**
   * Charges the time since the last event to the budget if a request was active, and resets the
   * timer.
   */
  #account(change: { earnedMs?: number; active?: number; uploadMs?: number }): void {
    const now = performance.now();
    if (this.#active > 0) this.#leftMs -= now - this.#since;
    this.#since = now;
    this.#leftMs = Math.min(this.#leftMs + (change.earnedMs ?? 0), ALLOWANCE_MS);
    this.#active += change.active ?? 0;
    this.#uploadMs += change.uploadMs ?? 0;
    clearTimeout(this.#timer);
    if (this.#active === 0 || this.closed) return;
    this.#timer = setTimeout(() => this.close("it is too slow"), this.#leftMs + this.#uploadMs);
  }

  async #request<T>(
    path: string,
    { method, read }: { method: string; read?: () => Uint8Array<ArrayBuffer> },
    take: (response: Response) => Promise<T | undefined>,
  ): Promise<T | undefined> {
    while (this.#active >= MAX_REQUESTS) await new Promise<void>((go) => this.#queue.push(go));
    this.#account({ active: 1 });
    let uploadMs = 0;
    try {
      if (this.closed) return;
      const { base, headers, client } = this.#options;
      const body = read?.();
      uploadMs = (body?.length ?? 0) / BYTES_PER_MS;
      this.#account({ uploadMs });
      const { signal } = this.#abort;
      const init = { method, body, headers, client, signal, redirect: "manual" } as const;
      const response = await fetch(new URL(path, base), init);
      this.#answered = true;
      if (response.ok) return await take(response);
      await response.body?.cancel();
      if (response.status === 404 && !body) return;
      const isInvalid = response.status === 400 && body && path.startsWith("ac/");
      const cure = isInvalid ? "; bazel-remote needs --disable_http_ac_validation" : "";
      this.close(`it answered ${method} with status ${response.status}${cure}`);
    } catch (error) {
      const inner = error instanceof Error && error.cause ? error.cause : error;
      this.close(messageOf(inner).replace(/^error sending request.*? for .*?\): /, ""));
    } finally {
      this.#account({ active: -1, uploadMs: -uploadMs, earnedMs: MS_PER_ANSWER + uploadMs });
      this.#queue.shift()?.();
    }
  }
}
