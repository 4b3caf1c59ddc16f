import { readDebugEntries, readSections } from "./bytecode_sections.ts";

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

/** Splits what `ocamlc` has linked. */
export function readBytecode(file: Uint8Array): Bytecode {
  const { sections } = readSections(file), debug = sections.get("DBUG");
  return {
    code: sections.get("CODE")!,
    data: sections.get("DATA")!,
    primitives: new TextDecoder().decode(sections.get("PRIM")).split("\0").filter(Boolean),
    debug: debug ? readDebugEntries(debug) : [],
  };
}
