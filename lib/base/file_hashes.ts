import { isAbsent } from "./files.ts";
import { sha256File } from "./hash.ts";
import type { Memo } from "./memo.ts";
import { ABSENT, type Stamp, stampOf } from "./stamp.ts";

/** Hashes files, and caches each hash for as long as the file's stamp is unchanged. */
export class FileHashes {
  readonly #memo: Memo<[stamp: string, hash: string]>;

  constructor(memo: Memo<[stamp: string, hash: string]>) {
    this.#memo = memo;
  }

  /** A file's SHA-256, or `undefined` if there is no file. `stamp` must be freshly taken. */
  hashOf(path: string, stamp: Stamp = stampOf(path)): string | undefined {
    if (stamp.text === ABSENT) return;
    const known = this.#memo.get(path);
    if (known?.[0] === stamp.text) return known[1];
    try {
      const hash = sha256File(path);
      if (stamp.settled) this.#memo.set(path, [stamp.text, hash]);
      return hash;
    } catch (error) {
      if (!isAbsent(error)) throw error;
    }
  }

  /** Caches the hash of a file that dk has just written and that nobody edits. */
  remember(path: string, hash: string, stamp: Stamp = stampOf(path)): void {
    this.#memo.set(path, [stamp.text, hash]);
  }
}
