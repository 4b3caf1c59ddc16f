import { assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { hash } from "node:crypto";
import fc from "fast-check";
import { Sha256 } from "../../lib/base/sha256_wasm.ts";
import { effort } from "../support/effort.ts";

Deno.test("dk's SHA-256 equals that of node:crypto, however the input is split", () => {
  // Lengths around the end of a block, and of the module's memory.
  const length = fc.oneof(fc.nat(130), fc.integer({ min: 63_930, max: 64_070 }), fc.nat(200_000));
  const digest = new Sha256();
  fc.assert(
    fc.property(fc.array(length, { maxLength: 3 }), (lengths) => {
      const parts = lengths.map((n) => new Uint8Array(n).map((_, i) => i * n + (i >> 7)));
      for (const part of parts) digest.update(part);
      assertEquals(digest.finish(), hash("sha256", Buffer.concat(parts)));
    }),
    effort(300),
  );
});
