import type { Place } from "../base/errors.ts";
import { sha256 } from "../base/hash.ts";

/** A warning of a tool that turns a source into OCaml, such as ocamlyacc or cppo. */
export interface ToolWarning {
  readonly place: Place;
  readonly message: string;
  /** Marks it as shown. Tells whether the tool has issued it since it was last shown. */
  markShown(): boolean;
}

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
  /** The warnings of the tools that wrote the bytes. */
  readonly warnings?: readonly ToolWarning[];
}

/** Bytes that are in memory. */
export function contentOf(bytes: Uint8Array): Content {
  return { hash: sha256(bytes), size: bytes.length, bytes: () => bytes };
}
