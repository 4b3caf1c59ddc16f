import { createHash, hash } from "node:crypto";

const CHUNK_BYTES = 1 << 20;

/** The SHA-256 of bytes, which may come in parts, or of a text's UTF-8, in lower-case hexadecimal. */
export function sha256(data: string | Uint8Array | readonly Uint8Array[]): string {
  if (typeof data === "string" || data instanceof Uint8Array) return hash("sha256", data);
  return data.reduce((digest, part) => digest.update(part), createHash("sha256")).digest("hex");
}

/** The SHA-256 of a file of any size, in lower-case hexadecimal. */
export function sha256File(path: string): string {
  using file = Deno.openSync(path);
  const digest = createHash("sha256");
  const chunk = new Uint8Array(Math.min(file.statSync().size + 1, CHUNK_BYTES));
  for (let count; (count = file.readSync(chunk)) !== null;) digest.update(chunk.subarray(0, count));
  return digest.digest("hex");
}
