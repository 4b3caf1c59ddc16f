// A `.cmi` is a magic number and three marshalled values: the signature, the digests of this and
// every interface that was read on the way to it, and some flags.

import { Buffer } from "node:buffer";
import { type Block, endOfValue, ifSupported, readValue, writeValue } from "./marshal.ts";

const MAGIC_BYTES = 12;
const COMPRESSED = 0x8495a6bd;

/** Where the signature ends, and its bytes in the plain marshalling format. */
function signatureOf(cmi: Buffer): { end: number; bytes(): Buffer } {
  if (cmi.readUInt32BE(MAGIC_BYTES) !== COMPRESSED) {
    const end = endOfValue(cmi, MAGIC_BYTES);
    return { end, bytes: () => cmi.subarray(MAGIC_BYTES, end) };
  }
  // OCaml 5 gives the header's length, and then that of the data in groups of seven bits.
  const start = MAGIC_BYTES + (cmi[MAGIC_BYTES + 4]! & 0x3f);
  let length = 0, at = MAGIC_BYTES + 5;
  do length = length * 128 + (cmi[at]! & 0x7f); while (cmi[at++]! & 0x80);
  const bytes = (): Buffer =>
    globalThis.process.getBuiltinModule("node:zlib").zstdDecompressSync(
      cmi.subarray(start, start + length),
    );
  return { end: start + length, bytes };
}

/**
 * A `.cmi` with no digest but its own.
 *
 * The compiler hands the whole list on to each user of an interface. That makes a build quadratic,
 * and makes one changed signature change every interface downstream. dk has no need of the list:
 * each interface that a compilation can open is among the inputs of its recipe.
 */
export function withOwnDigestOnly(cmi: Buffer): Buffer {
  return ifSupported(() => {
    const { end } = signatureOf(cmi), [own] = (readValue(cmi, end) as Block).fields;
    const digests = writeValue({ tag: 0, fields: [own!, 0] });
    return Buffer.concat([cmi.subarray(0, end), digests, cmi.subarray(endOfValue(cmi, end))]);
  }) ?? cmi;
}

/**
 * Tells whether the signature in a `.cmi` may refer to any of some units. If it does not, users of
 * the interface never make the compiler open theirs. A doubt counts as yes.
 */
export function signatureMentions(cmi: Buffer, unitNames: readonly string[]): boolean {
  if (unitNames.length === 0) return false;
  const signature = ifSupported(() => signatureOf(cmi).bytes().toString("latin1"));
  // A marshalled name is its length and its bytes.
  return unitNames.some((name) => {
    const length = name.length < 32 ? 0x20 + name.length : name.length & 0xff;
    return signature?.includes(String.fromCharCode(length) + name) ?? true;
  });
}
