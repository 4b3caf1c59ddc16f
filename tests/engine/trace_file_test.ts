import { assert, assertEquals, assertRejects } from "@std/assert";
import { Buffer } from "node:buffer";
import fc from "fast-check";
import { sha256 } from "../../lib/base/hash.ts";
import * as file from "../../lib/engine/trace_file.ts";
import { story } from "../support/box.ts";
import { effort } from "../support/effort.ts";

const trace = (key: string, warnings = "") => ({
  key,
  inputs: { a: "é" },
  outputs: {},
  notes: { warnings },
});
const segment = (...keys: string[]) =>
  file.encodeSegments(keys.map((key) => file.encodeTrace(trace(key))));
const keysOf = (bytes: Uint8Array) =>
  file.decodeSegments(bytes).traces.map((t) => file.decodeTrace(t).key);

const [FIRST, SECOND] = [segment("a", "b"), segment("c")];
const BOTH = Uint8Array.from([...FIRST, ...SECOND]);

Deno.test("a segment is a length, a SHA-256 and traces that each have a length", () => {
  const bytes = Buffer.from(SECOND);
  assertEquals(bytes.readUInt32BE(0), bytes.length - 36);
  assertEquals(bytes.toString("hex", 4, 36), sha256(bytes.subarray(36)));
  assertEquals(bytes.readUInt32BE(36), bytes.length - 40);
});

Deno.test("a file cut at any length keeps its whole segments", () => {
  for (let length = 0; length < BOTH.length; length++) {
    assertEquals(keysOf(BOTH.subarray(0, length)), length < FIRST.length ? [] : ["a", "b"]);
  }
});

Deno.test("a flipped byte loses its segment and those after it, and nothing else", () => {
  for (let at = 0; at < BOTH.length; at++) {
    const flipped = BOTH.with(at, BOTH[at] ^ 0x40);
    assertEquals(keysOf(flipped), at < FIRST.length ? [] : ["a", "b"]);
    assert(file.decodeSegments(flipped).damaged);
  }
});

Deno.test("any bytes after a segment are damage, and no trace", () => {
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 1, maxLength: 200 }), (junk) => {
      assertEquals(keysOf(Uint8Array.from([...FIRST, ...junk])), ["a", "b"]);
    }),
    effort(200),
  );
});

story("large traces fill several segments, which both readers read", {}, async (box) => {
  const traces = [..."abcde"].map((key) => trace(key, "w".repeat(6 << 20)));
  const bytes = file.encodeSegments(traces.map(file.encodeTrace));
  assertEquals(file.decodeSegments(bytes).count, 3);
  box.write({ traces: bytes });
  const visited: string[] = [];
  await file.visitTraces(box.path("traces"), ({ key }) => void visited.push(key));
  assertEquals(visited, [..."abcde"]);
  assertEquals((await file.readTraces(box.path("traces"))).map(({ key }) => key), visited);
});

story(
  "the visitor is strict where the reader is graceful",
  { traces: BOTH.subarray(0, -1) },
  async (box) => {
    assertEquals(await file.readTraces(box.path("traces")), [trace("a"), trace("b")]);
    await assertRejects(
      () => file.visitTraces(box.path("traces"), () => {}),
      Error,
      `byte ${FIRST.length}`,
    );
  },
);
