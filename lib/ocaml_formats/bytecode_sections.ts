// A bytecode executable ends with a table of its sections' names and sizes, their count and a magic
// number. All numbers are big-endian.

import type { Buffer } from "node:buffer";
import { endOfValue } from "./marshal.ts";

/** The length of what follows the table of sections. */
export const TRAILER_BYTES = 16;

/** The sections of an executable by name, in order. What precedes them has the name "". */
export function readSections(file: Buffer): Map<string, Buffer> {
  const tableEnd = file.length - TRAILER_BYTES;
  const tableStart = tableEnd - 8 * file.readUInt32BE(tableEnd);
  const sections: [string, Buffer][] = [];
  let end = tableStart;
  for (let entry = tableEnd - 8; entry >= tableStart; entry -= 8) {
    const start = end - file.readUInt32BE(entry + 4);
    sections.unshift([file.toString("latin1", entry, entry + 4), file.subarray(start, end)]);
    end = start;
  }
  return new Map([["", file.subarray(0, end)], ...sections]);
}

/** What a `DBUG` section says of one unit. */
export interface DebugEntry {
  /** Where the unit's code starts. */
  origin: number;
  /** Its marshalled events. */
  events: Buffer;
  /** The same, followed by its marshalled list of source folders, which only the debugger reads. */
  whole: Buffer;
}

/** The entries of a `DBUG` section, which lists the last unit first. */
export function readDebugEntries(section: Buffer): DebugEntry[] {
  const entries = [];
  for (let at = 4; at < section.length;) {
    const origin = section.readUInt32BE(at), start = at + 4, middle = endOfValue(section, start);
    at = endOfValue(section, middle);
    entries.push({
      origin,
      events: section.subarray(start, middle),
      whole: section.subarray(start, at),
    });
  }
  return entries;
}
