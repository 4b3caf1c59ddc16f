// Replaces a few units in a linked bytecode program, which takes a tenth of the time that linking
// it again would: the linker reads and rewrites the debug information of every unit.
//
// A unit's code has only relative jumps, so it can take its predecessor's place and move the rest.
// It must refer to exactly the same other units, for then the linker would have taken in the same
// ones and given them the same numbers. Its constants get new slots. The tables that only Dynlink
// and the toplevel read are left as they were, so programs that use those are not spliced. At any
// doubt there is no result, and the real linker runs.

import { Buffer } from "node:buffer";
import { arrayLength, endOfValue, extendArray, Unsupported, type Value } from "./marshal.ts";
import { type ObjectFile, PRIMITIVE, readObjectFile } from "./object_file.ts";

/** A unit to replace. */
export interface Replacement {
  /** How many of the program's own object files are linked after it. */
  readonly followers: number;
  /** The `.cmo` that the program was linked with, and the one to put in its place. */
  readonly before: Uint8Array;
  readonly after: Uint8Array;
}

/** A stretch of the code, and the debug information that covers it. */
interface Piece {
  code: Buffer;
  debug: Buffer;
}

const TRAILER_BYTES = 16;

function asBuffer({ buffer, byteOffset, length }: Uint8Array): Buffer {
  return Buffer.from(buffer, byteOffset, length);
}

function bigEndian(number: number): Buffer {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeUInt32BE(number);
  return bytes;
}

/** The sections by name, after what precedes them under the name "". A table at the end lists them. */
function readSections(program: Buffer): Map<string, Buffer> {
  const sections: [string, Buffer][] = [];
  const tableEnd = program.length - TRAILER_BYTES;
  const tableStart = tableEnd - 8 * program.readUInt32BE(tableEnd);
  let end = tableStart;
  for (let entry = tableEnd - 8; entry >= tableStart; entry -= 8) {
    const start = end - program.readUInt32BE(entry + 4);
    sections.unshift([program.toString("latin1", entry, entry + 4), program.subarray(start, end)]);
    end = start;
  }
  return new Map([["", program.subarray(0, end)], ...sections]);
}

/** Cuts the code where each unit's debug information says that the unit starts. */
function cutIntoPieces(code: Buffer, debug: Buffer): { lead: Buffer; pieces: Piece[] } {
  const entries = [];
  for (let at = 4; at < debug.length;) {
    const end = endOfValue(debug, endOfValue(debug, at + 4));
    entries.push({ start: debug.readUInt32BE(at), debug: debug.subarray(at + 4, end) });
    at = end;
  }
  // The section lists the last unit first.
  entries.reverse();
  // The linker ends every program with this unit; without it, counting from the end would be off.
  if (!entries.at(-1)?.debug.includes("Std_exit")) throw new Unsupported();
  const pieces = entries.map(({ start, debug }, i, all) => ({
    code: code.subarray(start, all[i + 1]?.start),
    debug,
  }));
  return { lead: code.subarray(0, entries[0]!.start), pieces };
}

/** The numbers that the linker gave to the names in `object`, whose linked code is `linked`. */
function numbersIn(object: ObjectFile, linked: Buffer): Map<string, number> {
  if (linked.length !== object.code.length) throw new Unsupported();
  const numbers = new Map<string, number>(), filled = Buffer.from(object.code);
  for (const hole of object.holes) {
    filled.writeInt32LE(linked.readInt32LE(hole.at), hole.at);
    if ("name" in hole) numbers.set(hole.name, linked.readInt32LE(hole.at));
  }
  if (!filled.equals(linked)) throw new Unsupported();
  return numbers;
}

function spliceOrThrow(program: Buffer, replacements: readonly Replacement[]): Uint8Array {
  const sections = readSections(program);
  const [code, debug, data, names] = ["CODE", "DBUG", "DATA", "PRIM"].map((n) => sections.get(n));
  if (!code || !debug || !data || !names) throw new Unsupported();
  const { lead, pieces } = cutIntoPieces(code, debug);
  const primitives = names.toString("latin1").split("\0").map((name) => PRIMITIVE + name);
  const constants: Value[] = [];

  for (const { followers, ...files } of replacements) {
    const [before, after] = [files.before, files.after].map(asBuffer).map(readObjectFile);
    const piece = pieces.at(-2 - followers);
    if (!piece || before!.needs !== after!.needs) throw new Unsupported();
    const numbers = numbersIn(before!, piece.code);
    piece.code = Buffer.from(after!.code);
    piece.debug = after!.debug;
    for (const hole of after!.holes) {
      const number = "name" in hole
        ? numbers.get(hole.name) ?? primitives.indexOf(hole.name)
        : arrayLength(data) + constants.push(hole.constant()) - 1;
      if (number < 0) throw new Unsupported();
      piece.code.writeInt32LE(number, hole.at);
    }
  }

  let end = lead.length;
  const placed = pieces.map((
    { code, debug },
  ) => [bigEndian((end += code.length) - code.length), debug]);
  const rewritten: Partial<Record<string, Buffer[]>> = {
    CODE: [lead, ...pieces.map(({ code }) => code)],
    DATA: [extendArray(data, constants)],
    DBUG: [bigEndian(pieces.length), ...placed.reverse().flat()],
  };
  const contents = [...sections].map(([name, bytes]) => ({
    name,
    parts: rewritten[name] ?? [bytes],
  }));
  const table = contents.slice(1).flatMap(({ name, parts }) => [
    Buffer.from(name, "latin1"),
    bigEndian(parts.reduce((sum, { length }) => sum + length, 0)),
  ]);
  return Buffer.concat([
    ...contents.flatMap(({ parts }) => parts),
    ...table,
    program.subarray(-TRAILER_BYTES),
  ]);
}

/** The program with some units replaced, or `undefined` if only the linker can do that. */
export function splice(
  program: Uint8Array,
  replacements: readonly Replacement[],
): Uint8Array | undefined {
  try {
    return spliceOrThrow(asBuffer(program), replacements);
  } catch (error) {
    if (!(error instanceof Unsupported)) throw error;
  }
}
