// Writes OCaml's marshalling format, always uncompressed: a program's runtime cannot decompress.

import { bigEndian, concatBytes, fromBinaryString, viewOf } from "../base/bytes.ts";
import { CODE, endOfValue, HEADER_BYTES, MAGIC, objectsOf, readHeader } from "./marshal.ts";
import { readVerbatim, Unsupported, type Value, type Verbatim } from "./marshal.ts";

const BLOCK_HEADER_BYTES = 5;

function coded(code: number, operand: number): Uint8Array {
  return Uint8Array.of(code, operand >>> 24, operand >>> 16, operand >>> 8, operand);
}

/** A plain value. `counts` are its objects, and its size in words of 32 and of 64 bits. */
function withHeader(parts: readonly Uint8Array[], counts: readonly number[]): Uint8Array {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  return concatBytes([MAGIC, length, ...counts].map(bigEndian).concat(parts));
}

/** A float, or with `isArray` a flat array of floats. */
export function floats(numbers: readonly number[], { isArray }: { isArray: boolean }): Verbatim {
  const data = new Uint8Array(8 * numbers.length);
  for (const [i, number] of numbers.entries()) viewOf(data).setFloat64(8 * i, number);
  const head = isArray ? coded(CODE.FLOATS32_BIG, numbers.length) : Uint8Array.of(CODE.FLOAT_BIG);
  return readVerbatim(concatBytes([head, data]), 0);
}

/** An OCaml list. */
export function list(items: readonly Value[]): Value {
  return items.reduceRight<Value>((rest, item) => ({ tag: 0, fields: [item, rest] }), 0);
}

/** Marshals a value, with no sharing. */
export function writeValue(root: Value): Uint8Array {
  const parts: Uint8Array[] = [];
  let objects = 0, words32 = 0, words64 = 0;
  function count(narrow: number, wide: number): void {
    if (wide > 0) objects++, words32 += narrow, words64 += wide;
  }
  const pending = [root];
  for (let value; (value = pending.pop()) !== undefined;) {
    if (typeof value === "number") parts.push(coded(CODE.INT32, value));
    else if (typeof value === "string") {
      parts.push(coded(CODE.STRING32, value.length), fromBinaryString(value));
      count(2 + (value.length >> 2), 2 + (value.length >> 3));
    } else if ("bytes" in value) {
      parts.push(value.bytes);
      count(...value.words);
    } else {
      const { tag, fields } = value;
      parts.push(coded(CODE.BLOCK32, fields.length << 10 | tag));
      if (fields.length > 0) count(1 + fields.length, 1 + fields.length);
      for (let i = fields.length - 1; i >= 0; i--) pending.push(fields[i]!);
    }
  }
  return withHeader(parts, [objects, words32, words64]);
}

/** Rewrites marshalled objects so that references count backwards and not from the start. */
function withRelativeReferences(input: Uint8Array): Uint8Array {
  // At worst every object is a reference that grows from two bytes to five.
  const output = new Uint8Array(Math.ceil(input.length * 2.5)), view = viewOf(input);
  let objects = 0, to = 0;
  for (let at = 0; at < input.length;) {
    const code = input[at]!;
    let end = at + 1;
    if (code >= CODE.SMALL_BLOCK) objects += code >= CODE.SMALL_BLOCK + 0x10 ? 1 : 0;
    else if (code >= CODE.SMALL_INT) end += 0;
    else if (code >= CODE.SMALL_STRING) objects++, end += code - CODE.SMALL_STRING;
    else if (code <= CODE.INT64) end += 1 << code;
    else if (code <= CODE.SHARED32) {
      let number = 0;
      for (at = end + (1 << code - CODE.SHARED8); end < at;) number = number << 8 | input[end++]!;
      const distance = objects - number, size = distance < 0x100 ? 0 : distance < 0x10000 ? 1 : 2;
      output[to++] = CODE.SHARED8 + size;
      for (let shift = (8 << size) - 8; shift >= 0; shift -= 8) output[to++] = distance >>> shift;
    } else if (code === CODE.BLOCK32) objects += view.getUint32(end) >>> 10 > 0 ? 1 : 0, end += 4;
    else if (code === CODE.STRING8) objects++, end += 1 + input[end]!;
    else if (code === CODE.STRING32) objects++, end += 4 + view.getUint32(end);
    else objects++, end = at + readVerbatim(input, at).bytes.length;
    while (at < end) output[to++] = input[at++]!;
  }
  return output.subarray(0, to);
}

/** The marshalled value at `at`, uncompressed. */
export function plainValue(bytes: Uint8Array, at: number): Uint8Array {
  const header = readHeader(bytes, at);
  if (!header.compressed) return bytes.subarray(at, header.end);
  return withHeader([withRelativeReferences(objectsOf(bytes, header))], header.compressed.slice(1));
}

/** The length of a plain marshalled array of at least eight values. */
export function arrayLength(array: Uint8Array): number {
  const isPlain = viewOf(array).getUint32(0) === MAGIC && endOfValue(array, 0) === array.length;
  if (!isPlain || array[HEADER_BYTES] !== CODE.BLOCK32) throw new Unsupported();
  return viewOf(array).getUint32(HEADER_BYTES + 1) >>> 10;
}

/** A marshalled array with more values at its end. References count backwards, so none changes. */
export function extendArray(array: Uint8Array, values: readonly Value[]): Uint8Array {
  if (values.length === 0) return array;
  if (arrayLength(array) + values.length >= 2 ** 22) throw new Unsupported();
  const more = writeValue({ tag: 0, fields: values });
  const extended = concatBytes([array, more.subarray(HEADER_BYTES + BLOCK_HEADER_BYTES)]);
  const view = viewOf(extended);
  const add = (at: number, amount: number): void => view.setUint32(at, view.getUint32(at) + amount);
  // The counts of `more` include a block of its own: its bytes, one object and one word.
  for (const [i, own] of [BLOCK_HEADER_BYTES, 1, 1, 1].entries()) {
    add(4 + 4 * i, viewOf(more).getUint32(4 + 4 * i) - own);
  }
  add(HEADER_BYTES + 1, values.length * 1024);
  return extended;
}
