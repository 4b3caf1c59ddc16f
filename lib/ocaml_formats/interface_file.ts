// A `.cmi` is a magic text and three marshalled values: the signature, the digests of this and
// every interface that was read on the way to it, and some flags.

import { concatBytes, toBinaryString } from "../base/bytes.ts";
import { endOfValue, fieldsOf, FILE_MAGIC_BYTES, ifSupported, objectsOf } from "./marshal.ts";
import { CODE, readHeader, readValue } from "./marshal.ts";
import { list, writeValue } from "./marshal_writer.ts";

/**
 * A `.cmi` with no digest but its own.
 *
 * The compiler copies an interface's whole list of digests into each file that imports it. That
 * makes a build quadratic, and makes one changed signature change every interface downstream. dk
 * has no need of the list: each interface that a compilation can open is among the inputs of its
 * recipe.
 */
export function withOwnDigestOnly(cmi: Uint8Array): Uint8Array {
  return ifSupported(() => {
    const end = endOfValue(cmi, FILE_MAGIC_BYTES), [own] = fieldsOf(readValue(cmi, end));
    return concatBytes([
      cmi.subarray(0, end),
      writeValue(list([own!])),
      cmi.subarray(endOfValue(cmi, end)),
    ]);
  }) ?? cmi;
}

/**
 * Tells whether the signature in a `.cmi` may refer to any of some units. If it does not, importing
 * it never makes the compiler open those units' interfaces. In doubt, the answer is yes.
 */
export function signatureMentions(cmi: Uint8Array, unitNames: readonly string[]): boolean {
  if (unitNames.length === 0) return false;
  const signature = ifSupported(() =>
    toBinaryString(objectsOf(cmi, readHeader(cmi, FILE_MAGIC_BYTES)))
  );
  // A marshalled string is its length and its bytes.
  return unitNames.some((name) => {
    const bytes = new TextEncoder().encode(name);
    const length = bytes.length < 32 ? CODE.SMALL_STRING + bytes.length : bytes.length & 0xff;
    return signature?.includes(String.fromCharCode(length) + toBinaryString(bytes)) ?? true;
  });
}
