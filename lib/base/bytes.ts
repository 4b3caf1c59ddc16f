// Small operations on bytes. `node:buffer` has them all, but loading it costs a run 10 ms.

const CHUNK_BYTES = 8192;

/**
 * Concatenates byte arrays and strings. Strings are encoded as UTF-8.
 *
 * @param room Holds the result if it is large enough.
 */
export function concatBytes(
  parts: readonly (Uint8Array | string)[],
  room?: Uint8Array<ArrayBuffer>,
): Uint8Array<ArrayBuffer> {
  const arrays = parts.map((part) =>
    typeof part === "string" ? new TextEncoder().encode(part) : part
  );
  const size = arrays.reduce((sum, { length }) => sum + length, 0);
  const whole = room && size <= room.length ? room.subarray(0, size) : new Uint8Array(size);
  arrays.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}

/** A string with one character for each byte. `TextDecoder`'s "latin1" is not that. */
export function toBinaryString(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
    const chunk = bytes.length > CHUNK_BYTES ? bytes.subarray(at, at + CHUNK_BYTES) : bytes;
    text += Reflect.apply(String.fromCharCode, undefined, chunk);
  }
  return text;
}

/** The inverse of {@linkcode toBinaryString}. */
export function fromBinaryString(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** A view for reading and writing numbers in `bytes`. */
export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The four bytes of a number, the most significant first. */
export function bigEndian(number: number): Uint8Array {
  return Uint8Array.of(number >>> 24, number >>> 16, number >>> 8, number);
}
