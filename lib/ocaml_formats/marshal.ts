// As much of OCaml's marshalling format as it takes to read an object file's description and to add
// constants to a program.

import { Buffer } from "node:buffer";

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

/** Thrown at anything that this file does not cover. */
export class Unsupported extends Error {}

/** What `work` gives, or `undefined` if it meets something that is not covered. */
export function ifSupported<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Unsupported)) throw error;
  }
}

const MAGIC = 0x8495a6be;
const HEADER_BYTES = 20;
const BLOCK_HEADER_BYTES = 5;
const [INT8, INT16, INT32, INT64, SHARED8, SHARED16, SHARED32] = [0, 1, 2, 3, 4, 5, 6];
const [BLOCK32, STRING8, STRING32, DOUBLE_BIG, DOUBLES32_BIG, CUSTOM_FIXED] = [
  8,
  9,
  10,
  11,
  15,
  25,
];
const [SMALL_STRING, SMALL_INT, SMALL_BLOCK] = [0x20, 0x40, 0x80];

/** The offset just past the marshalled value at `start`. */
export function endOfValue(bytes: Buffer, start: number): number {
  if (bytes.readUInt32BE(start) !== MAGIC) throw new Unsupported();
  return start + HEADER_BYTES + bytes.readUInt32BE(start + 4);
}

/** Reads the marshalled value at `start`. */
export function readValue(bytes: Buffer, start: number): Value {
  endOfValue(bytes, start);
  let at = start + HEADER_BYTES;
  const objects: Value[] = [], unfilled: { fields: Value[]; size: number }[] = [];
  const signed = (size: number): number => bytes.readIntBE((at += size) - size, size);
  const unsigned = (size: number): number => bytes.readUIntBE((at += size) - size, size);
  const object = (value: Value): Value => (objects.push(value), value);
  const string = (length: number): Value => object(bytes.toString("latin1", at, at += length));

  function block(tag: number, size: number): Value {
    const fields: Value[] = [];
    if (size === 0) return { tag, fields };
    unfilled.push({ fields, size });
    return object({ tag, fields });
  }

  function boxedInteger(): Value {
    const kind = bytes.toString("latin1", at, at + 3);
    const size = { "_i\0": 4, "_j\0": 8, "_n\0": bytes[at + 3] === 1 ? 5 : 9 }[kind];
    if (!size) throw new Unsupported();
    const words = [kind === "_j\0" ? 4 : 3, 3] as const;
    return object({ bytes: bytes.subarray(at - 1, at += 3 + size), words });
  }

  function next(): Value {
    const code = unsigned(1);
    if (code >= SMALL_BLOCK) return block(code & 0xf, code >> 4 & 7);
    if (code >= SMALL_INT) return code - SMALL_INT;
    if (code >= SMALL_STRING) return string(code - SMALL_STRING);
    if (code === INT8 || code === INT16 || code === INT32) return signed(1 << code);
    if (code === INT64) return { bytes: bytes.subarray(at - 1, at += 8), words: [0, 0] };
    if (code === SHARED8 || code === SHARED16 || code === SHARED32) {
      return objects.at(-unsigned(1 << code - SHARED8))!;
    }
    if (code === STRING8 || code === STRING32) return string(unsigned(code === STRING8 ? 1 : 4));
    if (code === CUSTOM_FIXED) return boxedInteger();
    if (code !== BLOCK32) throw new Unsupported();
    const header = unsigned(4);
    return block(header & 0xff, header >>> 10);
  }

  const root = next();
  for (let top; (top = unfilled.at(-1));) {
    if (top.fields.length === top.size - 1) unfilled.pop();
    top.fields.push(next());
  }
  return root;
}

function coded(code: number, operand: number): Buffer {
  const bytes = Buffer.of(code, 0, 0, 0, 0);
  bytes.writeInt32BE(operand | 0, 1);
  return bytes;
}

/** A float, or with `isArray` a flat array of floats. */
export function floats(numbers: readonly number[], { isArray }: { isArray: boolean }): Verbatim {
  const data = Buffer.alloc(8 * numbers.length);
  for (const [i, number] of numbers.entries()) data.writeDoubleBE(number, 8 * i);
  const head = isArray ? coded(DOUBLES32_BIG, numbers.length) : Buffer.of(DOUBLE_BIG);
  return {
    bytes: Buffer.concat([head, data]),
    words: [1 + 2 * numbers.length, 1 + numbers.length],
  };
}

/** The length of a marshalled array of at least eight values. */
export function arrayLength(array: Buffer): number {
  if (endOfValue(array, 0) !== array.length || array[HEADER_BYTES] !== BLOCK32) {
    throw new Unsupported();
  }
  return array.readUInt32BE(HEADER_BYTES + 1) >>> 10;
}

/** Marshals a value, with no sharing. */
export function writeValue(root: Value): Buffer {
  const header = Buffer.alloc(HEADER_BYTES), parts: Uint8Array[] = [header];
  let objects = 0, words32 = 0, words64 = 0;
  function count([narrow, wide]: readonly [number, number]): void {
    if (wide > 0) [objects, words32, words64] = [objects + 1, words32 + narrow, words64 + wide];
  }
  const pending = [root];
  for (let value; (value = pending.pop()) !== undefined;) {
    if (typeof value === "number") parts.push(coded(INT32, value));
    else if (typeof value === "string") {
      parts.push(coded(STRING32, value.length), Buffer.from(value, "latin1"));
      count([2 + (value.length >> 2), 2 + (value.length >> 3)]);
    } else if ("bytes" in value) {
      parts.push(value.bytes);
      count(value.words);
    } else {
      const { tag, fields } = value;
      parts.push(coded(BLOCK32, fields.length << 10 | tag));
      if (fields.length > 0) count([1 + fields.length, 1 + fields.length]);
      for (let i = fields.length - 1; i >= 0; i--) pending.push(fields[i]!);
    }
  }
  const length = parts.reduce((sum, part) => sum + part.length, -HEADER_BYTES);
  for (const [i, number] of [MAGIC, length, objects, words32, words64].entries()) {
    header.writeUInt32BE(number, 4 * i);
  }
  return Buffer.concat(parts);
}

/** A marshalled array with more values at its end. Shared values are counted back, so none moves. */
export function extendArray(array: Buffer, values: readonly Value[]): Buffer {
  if (values.length === 0) return array;
  const length = arrayLength(array) + values.length, more = writeValue({ tag: 0, fields: values });
  if (length >= 2 ** 22) throw new Unsupported();
  const extended = Buffer.concat([array, more.subarray(HEADER_BYTES + BLOCK_HEADER_BYTES)]);
  // The counts of `more` include a block of its own: its bytes, one object and one word.
  for (const [i, own] of [BLOCK_HEADER_BYTES, 1, 1, 1].entries()) {
    const at = 4 + 4 * i;
    extended.writeUInt32BE(array.readUInt32BE(at) + more.readUInt32BE(at) - own, at);
  }
  extended.writeUInt32BE(
    array.readUInt32BE(HEADER_BYTES + 1) + values.length * 1024,
    HEADER_BYTES + 1,
  );
  return extended;
}
