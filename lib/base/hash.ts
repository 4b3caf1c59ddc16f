import { Sha256 } from "./sha256_wasm.ts";

const CHUNK_BYTES = 1 << 18;
/** `node:crypto` is several times faster, and repays its load time after about this many bytes. */
const MOST_WITHOUT_NODE = 6 << 20;

const encoder = new TextEncoder();
let portable: Sha256 | undefined;
let bytesHashed = 0;
/** One read buffer serves all files, since discarded buffers are freed late in a large build. */
let buffer: Uint8Array | undefined;

function hashParts(parts: Iterable<Uint8Array>, size: number): string {
  bytesHashed += size;
  if (bytesHashed > MOST_WITHOUT_NODE || typeof WebAssembly === "undefined") {
    const digest = globalThis.process.getBuiltinModule("node:crypto").createHash("sha256");
    for (const part of parts) digest.update(part);
    return digest.digest("hex");
  }
  // A read that fails must not leave half an input behind for the next hash.
  const digest = portable ?? new Sha256();
  portable = undefined;
  for (const part of parts) digest.update(part);
  portable = digest;
  return digest.finish();
}

/** The SHA-256 of bytes, which may come in parts, or of a text's UTF-8, in lower-case hexadecimal. */
export function sha256(data: string | Uint8Array | readonly Uint8Array[]): string {
  const parts = typeof data === "string"
    ? [encoder.encode(data)]
    : data instanceof Uint8Array
    ? [data]
    : data;
  return hashParts(parts, parts.reduce((sum, { length }) => sum + length, 0));
}

/** Like {@linkcode sha256}, and quicker for more than a few hundred kilobytes. */
export async function sha256Large(bytes: Uint8Array<ArrayBuffer>): Promise<string> {
  return new Uint8Array(await crypto.subtle.digest("SHA-256", bytes)).toHex();
}

/** The SHA-256 of a file of any size, in lower-case hexadecimal. */
export function sha256File(path: string): string {
  using file = Deno.openSync(path);
  const { size } = file.statSync(), chunk = buffer ??= new Uint8Array(CHUNK_BYTES);
  function* chunks(): Iterable<Uint8Array> {
    for (let count; (count = file.readSync(chunk)) !== null;) yield chunk.subarray(0, count);
  }
  return hashParts(chunks(), size);
}
