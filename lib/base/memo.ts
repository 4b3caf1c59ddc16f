import { readCacheFile, writeCacheFile } from "./cache_file.ts";

const SPARE_ENTRIES = 2000;

/**
 * A map that is cached on disk, for facts that can always be computed again. Losing it costs only
 * time, so concurrent writers need no lock: the last one wins.
 */
export class Memo<T> {
  readonly path: string;
  readonly tag: string;
  readonly #entries: Map<string, T>;
  readonly #used: Set<string> = new Set();
  #changed = false;

  /** Entries written under another `tag` are not seen. */
  constructor(path: string, tag: string) {
    this.path = path;
    this.tag = tag;
    this.#entries = new Map(readCacheFile<[string, T][]>(path, tag));
  }

  get(key: string): T | undefined {
    this.#used.add(key);
    return this.#entries.get(key);
  }

  set(key: string, value: T): T {
    this.#used.add(key);
    this.#entries.delete(key);
    this.#entries.set(key, value);
    this.#changed = true;
    return value;
  }

  /** Writes the entries that were used, and the newest of the others. */
  save(): void {
    if (!this.#changed) return;
    let excess = this.#entries.size - this.#used.size - SPARE_ENTRIES;
    const kept = [...this.#entries].filter(([key]) => this.#used.has(key) || excess-- <= 0);
    writeCacheFile(this.path, this.tag, kept);
    this.#changed = false;
  }
}
