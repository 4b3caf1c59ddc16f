import { sha256 } from "../base/hash.ts";

/** Bytes that are known by their hash, and read only when needed. */
export interface Content {
  readonly hash: string;
  readonly size: number;
  /** @throws {SourceChanged} If they no longer match the hash. */
  bytes(): Uint8Array;
  /**
   * Present if the bytes only stand in for Menhir's output. The builder makes the real output from
   * this value.
   */
  readonly menhir?: unknown;
}

/** Bytes that are in memory. */
export function contentOf(bytes: Uint8Array): Content {
  return { hash: sha256(bytes), size: bytes.length, bytes: () => bytes };
}
