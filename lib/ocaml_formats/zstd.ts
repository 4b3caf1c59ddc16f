// Loading `node:zlib` takes longer than compiling a small script, so the system's zstd library is
// called instead where it can be. Every Linux whose package manager uses zstd has that.

import { isWhollyGranted } from "../base/env.ts";

const SYMBOLS = {
  ZSTD_decompress: { parameters: ["buffer", "usize", "buffer", "usize"], result: "usize" },
} as const;

/** Unpacks into an array of the right size, and tells whether that was filled. */
type Decoder = (input: Uint8Array, output: Uint8Array<ArrayBuffer>) => boolean;

let decoder: Decoder | undefined;

function systemDecoder(): Decoder | undefined {
  if (Deno.build.os !== "linux" || !isWhollyGranted("ffi")) return;
  try {
    const { ZSTD_decompress } = Deno.dlopen("libzstd.so.1", SYMBOLS).symbols;
    return (input, output) =>
      Number(
        ZSTD_decompress(
          output,
          BigInt(output.length),
          input as Uint8Array<ArrayBuffer>,
          BigInt(input.length),
        ),
      ) === output.length;
  } catch {
    // The library is not installed.
  }
}

function nodeDecoder(input: Uint8Array, output: Uint8Array): boolean {
  const { zstdDecompressSync } = globalThis.process.getBuiltinModule("node:zlib");
  try {
    const unpacked = zstdDecompressSync(input, { maxOutputLength: output.length });
    output.set(unpacked);
    return unpacked.length === output.length;
  } catch {
    return false;
  }
}

/** Unpacks zstd data that should give `size` bytes. Gives `undefined` if it is damaged. */
export function decompress(bytes: Uint8Array, size: number): Uint8Array | undefined {
  const output = new Uint8Array(size);
  return (decoder ??= systemDecoder() ?? nodeDecoder)(bytes, output) ? output : undefined;
}
