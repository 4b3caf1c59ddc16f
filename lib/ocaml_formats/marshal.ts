// Reads OCaml's marshalling format, in which the compiler writes every file: a header, then the
// value's objects, depth first. An object that occurs again is written as a reference. OCaml 5 may
// compress the objects with zstd, and then numbers references from the start instead of backwards.

import { toBinaryString, viewOf } from "../base/bytes.ts";
import { decompress } from "./zstd.ts";

/** A marshalled value. A string has one character a byte. */
export type Value = number | string | Block | Verbatim;

/** A tuple, record or constructor with arguments. */
export interface Block {
  readonly tag: number;
  readonly fields: readonly Value[];
}

/** A value that is kept as its bytes: a float, a boxed integer, or an integer past 32 bits. */
export interface Verbatim {
  readonly bytes: Uint8Array;
  /** Its size in memory, in words of 32 and of 64 bits. Both are 0 for an integer. */
  readonly words: readonly [number, number];
}

/** Thrown at a file that is damaged, or in a format that dk does not read. */
export class Unsupported extends Error {}

/** What `work` gives, or `undefined` if it meets a file that it cannot read. */
export function ifSupported<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    // A `DataView` throws a `RangeError` past the end of a file.
    if (!(error instanceof Unsupported || error instanceof RangeError)) throw error;
  }
}

/** The magic number of a plain (uncompressed) value. */
export const MAGIC = 0x8495a6be;
/** The length of a plain value's header: the magic number, its size in bytes and three counts. */
export const HEADER_BYTES = 20;
/** The length of the magic text, such as `Caml1999O035`, that starts a compiler's file. */
export const FILE_MAGIC_BYTES = 12;
/** The first byte of each kind of object. */
export const CODE = {
  INT8: 0,
  INT16: 1,
  INT32: 2,
  INT64: 3,
  SHARED8: 4,
  SHARED16: 5,
  SHARED32: 6,
  FLOATS32_LITTLE: 7,
  BLOCK32: 8,
  STRING8: 9,
  STRING32: 10,
  FLOAT_BIG: 11,
  FLOAT_LITTLE: 12,
  FLOATS8_BIG: 13,
  FLOATS8_LITTLE: 14,
  FLOATS32_BIG: 15,
  CUSTOM_FIXED: 25,
  SMALL_STRING: 0x20,
  SMALL_INT: 0x40,
  SMALL_BLOCK: 0x80,
} as const;

const COMPRESSED_MAGIC = 0x8495a6bd;

/** Where the objects of a value lie. */
export interface Header {
  readonly start: number;
  readonly end: number;
  /** If they are compressed: their size when unpacked, their number, and their sizes in words. */
  readonly compressed?: readonly [bytes: number, objects: number, words32: number, words64: number];
}

/** Reads the header of the value at `at`. */
export function readHeader(bytes: Uint8Array, at: number): Header {
  const view = viewOf(bytes), magic = view.getUint32(at);
  if (magic === MAGIC) {
    return { start: at + HEADER_BYTES, end: at + HEADER_BYTES + view.getUint32(at + 4) };
  }
  if (magic !== COMPRESSED_MAGIC) throw new Unsupported();
  const start = at + (view.getUint8(at + 4) & 0x3f);
  at += 5;
  // Each number comes in groups of seven bits.
  function next(): number {
    let number = 0;
    do number = number * 128 + (view.getUint8(at) & 0x7f); while (bytes[at++]! & 0x80);
    return number;
  }
  return { start, end: start + next(), compressed: [next(), next(), next(), next()] };
}

/** The offset just past the marshalled value at `at`. */
export function endOfValue(bytes: Uint8Array, at: number): number {
  return readHeader(bytes, at).end;
}

/** The objects of a value, unpacked if need be. */
export function objectsOf(bytes: Uint8Array, { start, end, compressed }: Header): Uint8Array {
  const stored = bytes.subarray(start, end);
  const objects = compressed ? decompress(stored, compressed[0]) : stored;
  if (!objects || end > bytes.length) throw new Unsupported();
  return objects;
}

/** The float, array of floats or boxed integer whose code is at `at`. */
export function readVerbatim(bytes: Uint8Array, at: number): Verbatim {
  const code = bytes[at];
  const floats = (count: number, lead: number): Verbatim => ({
    bytes: bytes.subarray(at, at + lead + 8 * count),
    words: [1 + 2 * count, 1 + count],
  });
  if (code === CODE.FLOAT_BIG || code === CODE.FLOAT_LITTLE) return floats(1, 1);
  if (code === CODE.FLOATS8_BIG || code === CODE.FLOATS8_LITTLE) return floats(bytes[at + 1]!, 2);
  if (code === CODE.FLOATS32_BIG || code === CODE.FLOATS32_LITTLE) {
    return floats(viewOf(bytes).getUint32(at + 1), 5);
  }
  const kind = toBinaryString(bytes.subarray(at + 1, at + 4));
  const size = { "_i\0": 4, "_j\0": 8, "_n\0": bytes[at + 4] === 1 ? 5 : 9 }[kind];
  if (code !== CODE.CUSTOM_FIXED || !size) throw new Unsupported();
  return { bytes: bytes.subarray(at, at + 4 + size), words: [kind === "_j\0" ? 4 : 3, 3] };
}

/** Reads the marshalled value at `start`. */
export function readValue(file: Uint8Array, start: number): Value {
  const header = readHeader(file, start), bytes = objectsOf(file, header), view = viewOf(bytes);
  let at = 0;
  // Long lists nest deeply, so the blocks that are being filled are not kept on the call stack.
  const objects: Value[] = [], unfilled: { fields: Value[]; size: number }[] = [];
  const object = (value: Value): Value => (objects.push(value), value);
  const string = (length: number): Value =>
    object(toBinaryString(bytes.subarray(at, at += length)));

  function unsigned(size: number): number {
    at += size;
    return size === 1
      ? view.getUint8(at - 1)
      : size === 2
      ? view.getUint16(at - 2)
      : view.getUint32(at - 4);
  }

  function block(tag: number, size: number): Value {
    const fields: Value[] = [];
    if (size === 0) return { tag, fields };
    unfilled.push({ fields, size });
    return object({ tag, fields });
  }

  function next(): Value {
    const code = view.getUint8(at++);
    if (code >= CODE.SMALL_BLOCK) return block(code & 0xf, code >> 4 & 7);
    if (code >= CODE.SMALL_INT) return code - CODE.SMALL_INT;
    if (code >= CODE.SMALL_STRING) return string(code - CODE.SMALL_STRING);
    if (code <= CODE.INT32) return unsigned(1 << code) << 32 - (8 << code) >> 32 - (8 << code);
    if (code === CODE.INT64) return { bytes: bytes.subarray(at - 1, at += 8), words: [0, 0] };
    if (code <= CODE.SHARED32) {
      const number = unsigned(1 << code - CODE.SHARED8);
      const shared = objects[header.compressed ? number : objects.length - number];
      if (shared === undefined) throw new Unsupported();
      return shared;
    }
    if (code === CODE.STRING8) return string(unsigned(1));
    if (code === CODE.STRING32) return string(unsigned(4));
    if (code === CODE.BLOCK32) {
      const word = unsigned(4);
      return block(word & 0xff, word >>> 10);
    }
    const verbatim = readVerbatim(bytes, at - 1);
    at += verbatim.bytes.length - 1;
    return object(verbatim);
  }

  const root = next();
  for (let top; (top = unfilled.at(-1));) {
    if (top.fields.length === top.size - 1) unfilled.pop();
    top.fields.push(next());
  }
  return root;
}

/** The fields of a block. */
export function fieldsOf(value: Value | undefined): readonly Value[] {
  const fields = (value as Block | undefined)?.fields;
  if (!fields) throw new Unsupported();
  return fields;
}

/** The items of a list. */
export function listOf(list: Value | undefined): Value[] {
  const items = [];
  for (; list !== 0; list = fieldsOf(list)[1]) items.push(fieldsOf(list)[0]!);
  return items;
}
