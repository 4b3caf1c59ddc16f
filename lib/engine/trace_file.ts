// The trace file, format 1:
//
//     file    = segment*
//     segment = length (4 bytes, big-endian), SHA-256 of the payload (32 bytes), payload
//     payload = (length (4 bytes, big-endian), trace)*            at most 16 MiB
//     trace   = format (1 byte), digest of the recipe (64 hexadecimal digits), JSON
//
// Writers only append whole segments or replace the whole file, so a crash can damage nothing but
// the end. The digest stands outside the JSON so that a build parses only the traces it uses.

import { DkError } from "../base/errors.ts";
import { sha256 } from "../base/hash.ts";
import { digestOf, type Trace } from "./trace.ts";

const FORMAT = 1;
const DIGEST_END = 65;
const HEADER_BYTES = 36;
const MAX_PAYLOAD_BYTES = 16 * 1024 * 1024;
const decoder = new TextDecoder();

/** A trace's bytes. */
export function encodeTrace(trace: Trace): Uint8Array {
  const text = String.fromCharCode(FORMAT) + digestOf(trace) + JSON.stringify(trace);
  return new TextEncoder().encode(text);
}

/** The trace that {@linkcode encodeTrace} wrote. */
export function decodeTrace(encoded: Uint8Array): Trace {
  return JSON.parse(decoder.decode(encoded.subarray(DIGEST_END)));
}

/** The digest of an encoded trace's recipe. */
export function digestOfEncoded(encoded: Uint8Array): string {
  return decoder.decode(encoded.subarray(1, DIGEST_END));
}

function lengthAt(bytes: Uint8Array, at: number): number {
  return bytes[at]! * 2 ** 24 + (bytes[at + 1]! << 16 | bytes[at + 2]! << 8 | bytes[at + 3]!);
}

/** Packs encoded traces into as few segments as hold them. One too large for any is left out. */
export function encodeSegments(traces: readonly Uint8Array[]): Uint8Array {
  const fitting = traces.filter(({ length }) => length + 4 <= MAX_PAYLOAD_BYTES);
  const bytes = new Uint8Array(fitting.reduce((sum, { length }) => sum + length + 40, 0));
  const view = new DataView(bytes.buffer);
  let end = 0;
  for (let next = 0; next < fitting.length;) {
    const start = end += HEADER_BYTES;
    for (let trace; (trace = fitting[next]); next++) {
      if (end - start + 4 + trace.length > MAX_PAYLOAD_BYTES) break;
      view.setUint32(end, trace.length);
      bytes.set(trace, end + 4);
      end += 4 + trace.length;
    }
    view.setUint32(start - HEADER_BYTES, end - start);
    bytes.set(Uint8Array.fromHex(sha256(bytes.subarray(start, end))), start - 32);
  }
  return bytes.subarray(0, end);
}

/** The encoded traces of the segment that `bytes` is, or `undefined` if it is damaged. */
function splitSegment(bytes: Uint8Array): Uint8Array[] | undefined {
  const payload = bytes.subarray(HEADER_BYTES);
  if (bytes.length < HEADER_BYTES || payload.length !== lengthAt(bytes, 0)) return;
  if (sha256(payload) !== bytes.subarray(4, HEADER_BYTES).toHex()) return;
  const traces = [];
  for (let at = 0; at < payload.length;) {
    const end = at + 4 + lengthAt(payload, at);
    if (!(end <= payload.length) || payload[at + 4] !== FORMAT) return;
    traces.push(payload.subarray(at + 4, end));
    at = end;
  }
  return traces;
}

/** What can be read of a trace file. */
export interface Segments {
  /** The encoded traces before the first damaged segment, oldest first. */
  traces: Uint8Array[];
  /** How many segments hold them. */
  count: number;
  damaged: boolean;
}

/** Splits a trace file's bytes, up to the first damaged segment. */
export function decodeSegments(bytes: Uint8Array): Segments {
  const segments: Segments = { traces: [], count: 0, damaged: false };
  for (let at = 0; at < bytes.length; segments.count++) {
    const end = at + HEADER_BYTES + lengthAt(bytes, at);
    const traces = splitSegment(bytes.subarray(at, end));
    if (!traces) return { ...segments, damaged: true };
    for (const trace of traces) segments.traces.push(trace);
    at = end;
  }
  return segments;
}

/** Reads a trace file gracefully: all traces before the first damaged segment, oldest first. */
export async function readTraces(path: string): Promise<Trace[]> {
  return decodeSegments(await Deno.readFile(path)).traces.map(decodeTrace);
}

async function fill(file: Deno.FsFile, bytes: Uint8Array): Promise<number> {
  let filled = 0;
  for (let count; filled < bytes.length && (count = await file.read(bytes.subarray(filled)));) {
    filled += count;
  }
  return filled;
}

/**
 * Visits each trace of a file with its size in bytes, holding one segment in memory at a time.
 *
 * @throws {DkError} At the first damaged segment.
 */
export async function visitTraces(
  path: string,
  visit: (trace: Trace, size: number) => void | Promise<void>,
): Promise<void> {
  using file = await Deno.open(path);
  const header = new Uint8Array(HEADER_BYTES);
  for (let offset = 0, filled; (filled = await fill(file, header)) > 0;) {
    const segment = new Uint8Array(HEADER_BYTES + Math.min(lengthAt(header, 0), MAX_PAYLOAD_BYTES));
    segment.set(header);
    filled += await fill(file, segment.subarray(HEADER_BYTES));
    const traces = splitSegment(segment.subarray(0, filled));
    if (!traces) {
      throw new DkError(`The trace file "${path}" is damaged in the segment at byte ${offset}`, {
        hint: 'The next build that uses it, or "dk gc", keeps what comes before and drops the rest',
      });
    }
    for (const trace of traces) await visit(decodeTrace(trace), trace.length);
    offset += filled;
  }
}
