// A bytecode executable ends with a table of its sections' names and sizes, their count and a magic
// text. All numbers are big-endian.

import { bigEndian, fromBinaryString, toBinaryString, viewOf } from "../base/bytes.ts";
import { endOfValue, FILE_MAGIC_BYTES, Unsupported } from "./marshal.ts";

const TRAILER_BYTES = 4 + FILE_MAGIC_BYTES;

/** An executable, taken apart. */
export interface Sections {
  /** The sections by name, in order. What precedes them has the name "". */
  readonly sections: Map<string, Uint8Array>;
  readonly trailer: Uint8Array;
}

/** @throws {Unsupported} If the file is no bytecode executable. */
export function readSections(file: Uint8Array): Sections {
  const trailer = file.subarray(-TRAILER_BYTES), view = viewOf(file);
  if (!toBinaryString(trailer).startsWith("Caml1999X", 4)) throw new Unsupported();
  const tableEnd = file.length - TRAILER_BYTES;
  const tableStart = tableEnd - 8 * view.getUint32(tableEnd);
  const sections: [string, Uint8Array][] = [];
  let end = tableStart;
  for (let entry = tableEnd - 8; entry >= tableStart; entry -= 8) {
    const start = end - view.getUint32(entry + 4);
    sections.unshift([toBinaryString(file.subarray(entry, entry + 4)), file.subarray(start, end)]);
    end = start;
  }
  return { sections: new Map([["", file.subarray(0, end)], ...sections]), trailer };
}

/** The parts of an executable that has the same sections as the one that had this `trailer`. */
export function writeSections(
  sections: ReadonlyMap<string, Uint8Array | Uint8Array[]>,
  trailer: Uint8Array,
): Uint8Array[] {
  const table = [...sections].slice(1).flatMap(([name, parts]) => [
    fromBinaryString(name),
    bigEndian([parts].flat().reduce((sum, { length }) => sum + length, 0)),
  ]);
  return [...sections.values(), table, trailer].flat();
}

/** What a `DBUG` section says of one unit. */
export interface DebugEntry {
  /** Where the unit's code starts. */
  origin: number;
  /** Its marshalled events. */
  events: Uint8Array;
  /** The same, followed by its marshalled list of source folders, which only the debugger reads. */
  whole: Uint8Array;
}

/** The entries of a `DBUG` section, which lists the last unit first. */
export function readDebugEntries(section: Uint8Array): DebugEntry[] {
  const entries = [], view = viewOf(section);
  for (let at = 4; at < section.length;) {
    const origin = view.getUint32(at), start = at + 4, middle = endOfValue(section, start);
    at = endOfValue(section, middle);
    entries.push({
      origin,
      events: section.subarray(start, middle),
      whole: section.subarray(start, at),
    });
  }
  return entries;
}
