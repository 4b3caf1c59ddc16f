// The server is not trusted. An entry counts only if a trusted key has signed it, and a value only
// if it has the hash that the entry names. Anything else is a miss, and the task runs here.

import { sha256 } from "../../base/hash.ts";
import { log } from "../../base/log.ts";
import type { RemoteCache } from "../engine.ts";
import { entryPath, type SignedOutcome, trustedClaims, withClaim } from "./remote_entry.ts";
import type { BuildKey, Verifier } from "./remote_key.ts";
import { Link, type LinkOptions } from "./remote_link.ts";
import type { Outcome } from "../trace.ts";
import type { ValueStore } from "../value_store.ts";

const MAX_ENTRY_BYTES = 2 ** 20;
/** The waiting time that each useful result earns, since building it would have taken time too. */
const MS_PER_RESULT = 100;

/** What a shared cache works with. */
export interface HttpCacheOptions extends Omit<LinkOptions, "onClose"> {
  /** Verifiers by public key. */
  trusted: ReadonlyMap<string, Verifier>;
  /** Signs uploaded results. Without it, nothing is uploaded. */
  signer?: BuildKey;
  /** Called when results could not be uploaded. */
  onUnwritten(): void;
}

/** Build results on an HTTP server with Bazel's layout. */
export class HttpCache implements RemoteCache {
  readonly #options: HttpCacheOptions;
  readonly #reading: Link;
  readonly #writing: Link;
  readonly #offers: Map<string, { outcome: Outcome; values: ValueStore }> = new Map();
  readonly #downloads: Map<string, Promise<boolean>> = new Map();
  readonly #uploads: Map<string, Promise<boolean>> = new Map();
  /** The hashes whose download failed or had the wrong content. They are uploaded again. */
  readonly #falsified: Set<string> = new Set();
  readonly #said: Set<string> = new Set();

  constructor(options: HttpCacheOptions) {
    this.#options = options;
    const link = (verb: string): Link =>
      new Link({
        ...options,
        onClose: (why) => log.warn(`Cannot ${verb} the remote cache ${options.base}: ${why}`),
      });
    this.#reading = link("read from");
    this.#writing = link("write to");
  }

  async get(digest: string, values: ValueStore): Promise<Outcome | undefined> {
    const entry = await this.#entry(this.#reading, digest);
    const claims = await trustedClaims(entry, this.#options.trusted);
    if (entry.text && claims.length === 0) {
      this.#warnOnce("entries that no trusted key has signed; --trusted-key names one");
    }
    for (const { outputs, notes, sizes } of claims) {
      const fetches = Object.values(outputs).map((hash) =>
        once(this.#downloads, hash, () => this.#download(hash, sizes[hash] ?? 0, values))
      );
      if ((await Promise.all(fetches)).includes(false)) continue;
      this.#reading.credit(MS_PER_RESULT);
      return { outputs, notes };
    }
  }

  put(digest: string, outcome: Outcome, values: ValueStore): void {
    if (this.#options.signer) this.#offers.set(digest, { outcome, values });
  }

  async flush(): Promise<void> {
    const offers = [...this.#offers];
    this.#offers.clear();
    if (offers.length === 0) return;
    const isAbsent = this.#reading.closed && !this.#reading.answered;
    if (!isAbsent) await Promise.all(offers.map(([digest, offer]) => this.#publish(digest, offer)));
    if (isAbsent || this.#writing.closed) this.#options.onUnwritten();
  }

  #warnOnce(what: string): void {
    if (!this.#said.has(what)) log.warn(`Ignoring what the remote cache holds: ${what}`);
    this.#said.add(what);
  }

  async #entry(link: Link, digest: string): Promise<{ digest: string; text: string }> {
    const bytes = await link.get(entryPath(digest), { maxBytes: MAX_ENTRY_BYTES, expected: false });
    return { digest, text: new TextDecoder().decode(bytes) };
  }

  async #download(hash: string, size: number, values: ValueStore): Promise<boolean> {
    if (!/^[0-9a-f]{64}$/.test(hash)) return false;
    if (values.has(hash)) return true;
    const bytes = await this.#reading.get(`cas/${hash}`, { maxBytes: size, expected: true });
    if (bytes && sha256(bytes) === hash) return values.put(bytes) === hash;
    this.#falsified.add(hash);
    if (bytes) this.#warnOnce("values that do not match their hash");
    return false;
  }

  async #upload(hash: string, values: ValueStore): Promise<boolean> {
    const path = `cas/${hash}`;
    if (!this.#falsified.has(hash) && await this.#writing.has(path)) return true;
    return await this.#writing.put(path, () => values.read(hash));
  }

  /** Uploads the values before the entry, so that no reader finds an entry without its values. */
  async #publish(digest: string, offer: { outcome: Outcome; values: ValueStore }): Promise<void> {
    const { outcome: { outputs, notes }, values } = offer;
    const hashes = Object.values(outputs);
    if (!hashes.every((hash) => values.has(hash))) return;
    const uploads = hashes.map((hash) =>
      once(this.#uploads, hash, () => this.#upload(hash, values))
    );
    if ((await Promise.all(uploads)).includes(false)) return;
    const sizes = hashes.map((hash) => [hash, Deno.statSync(values.pathOf(hash)).size]);
    const claim: SignedOutcome = { outputs, notes, sizes: Object.fromEntries(sizes) };
    const entry = await this.#entry(this.#writing, digest);
    const text = await withClaim(entry, { claim, key: this.#options.signer! });
    const isThere = entry.text.includes(text.slice(0, text.indexOf("\n")));
    if (!isThere) await this.#writing.put(entryPath(digest), () => new TextEncoder().encode(text));
    this.#writing.credit(MS_PER_RESULT);
  }
}

function once<T>(results: Map<string, T>, key: string, make: () => T): T {
  if (!results.has(key)) results.set(key, make());
  return results.get(key)!;
}
