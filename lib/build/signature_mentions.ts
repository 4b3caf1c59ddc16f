import { Buffer } from "node:buffer";

const MAGIC_BYTES = 12;
const PLAIN_MARSHAL = 0x8495a6be;
const MARSHAL_HEADER_BYTES = 20;

/**
 * Tells whether the signature in a `.cmi` may refer to any of some units. If it does not, users of
 * the interface never make the compiler open theirs. A doubt counts as yes.
 *
 * The signature is the file's first marshalled value, in which a name is a length and its bytes.
 * The list of every interface that was read comes after it, and does not count.
 */
export function signatureMentions(cmi: Uint8Array, unitNames: readonly string[]): boolean {
  const bytes = Buffer.from(cmi.buffer, cmi.byteOffset, cmi.length);
  if (bytes.readUInt32BE(MAGIC_BYTES) !== PLAIN_MARSHAL) return true;
  const end = MAGIC_BYTES + MARSHAL_HEADER_BYTES + bytes.readUInt32BE(MAGIC_BYTES + 4);
  const signature = bytes.toString("latin1", 0, end);
  return unitNames.some((name) => {
    const length = name.length < 32 ? 0x20 + name.length : name.length & 0xff;
    return signature.includes(String.fromCharCode(length) + name);
  });
}
