/** Unpacks zstd data that has `size` bytes when unpacked. */
export function decompress(bytes: Uint8Array, size: number): Uint8Array {
  const { zstdDecompressSync } = globalThis.process.getBuiltinModule("node:zlib");
  const { buffer, byteOffset, length } = zstdDecompressSync(bytes, { maxOutputLength: size });
  return new Uint8Array(buffer, byteOffset, length);
}
