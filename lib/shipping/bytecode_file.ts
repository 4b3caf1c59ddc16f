// A bytecode executable ends with a table of its sections' names and sizes, their count and a magic
// number. All numbers are big-endian.

const TRAILER_BYTES = 16;
const MARSHAL_HEADER_BYTES = 20;

/** The parts of a bytecode executable that a runtime needs. */
export interface Bytecode {
  code: Uint8Array;
  /** The marshalled constants. */
  data: Uint8Array;
  /** The names of the C functions that the code calls, in the order in which it numbers them. */
  primitives: string[];
  /** For backtraces: the place of each unit in the code, and its marshalled events. */
  debug: { origin: number; events: Uint8Array }[];
}

function wordAt(bytes: Uint8Array, offset: number): number {
  return new DataView(bytes.buffer, bytes.byteOffset).getUint32(offset);
}

/** Leaves out each unit's list of source folders, which only the debugger reads. */
function readDebug(section: Uint8Array): Bytecode["debug"] {
  let at = 4;
  const marshalled = (): Uint8Array =>
    section.subarray(at, at += MARSHAL_HEADER_BYTES + wordAt(section, at + 4));
  return Array.from({ length: wordAt(section, 0) }, () => {
    const origin = wordAt(section, at);
    at += 4;
    const events = marshalled();
    marshalled();
    return { origin, events };
  });
}

/** Splits what `ocamlc` has linked. */
export function readBytecode(file: Uint8Array): Bytecode {
  const decoder = new TextDecoder();
  const count = wordAt(file, file.length - TRAILER_BYTES);
  const table = file.length - TRAILER_BYTES - 8 * count;
  const sections = new Map<string, Uint8Array>();
  for (let index = count - 1, end = table; index >= 0; index--) {
    const entry = table + 8 * index;
    const start = end - wordAt(file, entry + 4);
    sections.set(decoder.decode(file.subarray(entry, entry + 4)), file.subarray(start, end));
    end = start;
  }
  const debug = sections.get("DBUG");
  return {
    code: sections.get("CODE")!,
    data: sections.get("DATA")!,
    primitives: decoder.decode(sections.get("PRIM")).split("\0").slice(0, -1),
    debug: debug ? readDebug(debug) : [],
  };
}
