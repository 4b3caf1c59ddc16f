// Replaces a few units in a linked bytecode program, which takes a tenth of the time that linking
// it again would.
//
// A unit's code has only relative jumps, so it can take its predecessor's place and move the rest.
// It must refer to exactly the same other units, for then the linker would have taken in the same
// ones and given them the same numbers. Its constants get new slots. The tables that only Dynlink
// and the toplevel read are left as they were, so programs that use those are not spliced.

import { Buffer } from "node:buffer";
import type { BytecodeProgram } from "../ocaml_formats/bytecode_program.ts";
import { arrayLength, extendArray, Unsupported, type Value } from "../ocaml_formats/marshal.ts";
import { type ObjectFile, PRIMITIVE } from "../ocaml_formats/object_file.ts";

/** A unit to replace. */
export interface Replacement {
  /** How many of the program's own object files are linked after it. */
  readonly followers: number;
  /** The `.cmo` that the program was linked with, and the one to put in its place. */
  readonly before: ObjectFile;
  readonly after: ObjectFile;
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

/**
 * Replaces some units of a program.
 *
 * @throws {Unsupported} At any doubt that the linker would have made the same program.
 */
export function splice(program: BytecodeProgram, replacements: readonly Replacement[]): void {
  const data = program.section("DATA"), constants: Value[] = [];
  const primitives = program.section("PRIM").toString("latin1").split("\0").map((n) =>
    PRIMITIVE + n
  );
  for (const { followers, before, after } of replacements) {
    if (before.needs !== after.needs) throw new Unsupported();
    const piece = program.piece(followers), numbers = numbersIn(before, piece.code);
    piece.code = Buffer.from(after.code);
    piece.debug = after.debug;
    for (const hole of after.holes) {
      const number = "name" in hole
        ? numbers.get(hole.name) ?? primitives.indexOf(hole.name)
        : arrayLength(data) + constants.push(hole.constant()) - 1;
      if (number < 0) throw new Unsupported();
      piece.code.writeInt32LE(number, hole.at);
    }
  }
  program.setSection("DATA", extendArray(data, constants));
}
