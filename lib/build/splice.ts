// Replaces a few units in a linked bytecode program, which takes a tenth of the time that linking
// it again would.
//
// A unit's code has only relative jumps, so it can replace the old version and shift the rest. It
// must refer to exactly the same other units, for then the linker would have linked the same ones
// and given them the same numbers. As for the linker, all units must agree on the digest of each
// interface. New constants get new slots, and those that are no longer used stay as waste. The
// table of symbols that only Dynlink and the toplevel read is left as it was, so programs that use
// those are not spliced.

import { toBinaryString, viewOf } from "../base/bytes.ts";
import type { BytecodeProgram } from "../ocaml_formats/bytecode_program.ts";
import { digestsIn, importsValue } from "../ocaml_formats/digests.ts";
import { readValue, Unsupported, type Value } from "../ocaml_formats/marshal.ts";
import { arrayLength, extendArray, writeValue } from "../ocaml_formats/marshal_writer.ts";
import { type ObjectFile, PRIMITIVE } from "../ocaml_formats/object_file.ts";

/** A unit to replace. */
export interface Replacement {
  /** The compiler's name for it. */
  readonly name: string;
  /** How many of the program's own object files are linked after it. */
  readonly followers: number;
  /** The `.cmo` that the program was linked with, and the one to put in its place. */
  readonly before: ObjectFile;
  readonly after: ObjectFile;
}

/** What changes in a program. */
export interface Splicing {
  readonly replacements: readonly Replacement[];
  /** Tells whether a unit that stays was compiled against an interface with one of these digests. */
  isStillImported(digests: readonly string[]): boolean;
}

/** The numbers that the linker gave to the holes (relocations) of an object file. */
interface Numbers {
  readonly names: Map<string, number>;
  /** The slots of its constants, by their marshalled form. */
  readonly slots: Map<string, number[]>;
}

function keyOf(constant: Value): string {
  return toBinaryString(writeValue(constant));
}

/** The numbers in `linked`, which must be the code of `object` with its holes filled. */
function numbersIn(object: ObjectFile, linked: Uint8Array): Numbers {
  if (linked.length !== object.code.length) throw new Unsupported();
  const names = new Map<string, number>(), slots = new Map<string, number[]>();
  const filled = object.code.slice(), from = viewOf(linked), to = viewOf(filled);
  for (const hole of object.holes) {
    const number = from.getInt32(hole.at, true);
    to.setInt32(hole.at, number, true);
    if ("name" in hole) names.set(hole.name, number);
    else {
      const key = keyOf(hole.constant());
      if (!slots.get(key)?.push(number)) slots.set(key, [number]);
    }
  }
  if (toBinaryString(filled) !== toBinaryString(linked)) throw new Unsupported();
  return { names, slots };
}

/** Makes the linker's check of digests, and updates the program's table of them. */
function checkDigests(program: BytecodeProgram, { replacements, isStillImported }: Splicing): void {
  const isSame = ({ before, after }: Replacement): boolean =>
    [...after.imports].every(([name, digest]) => before.imports.get(name) === digest);
  if (replacements.every(isSame)) return;
  const table = digestsIn(readValue(program.section("CRCS"), 0)), outdated: string[] = [];
  for (const { name, after } of replacements) {
    const old = table.get(name), own = after.imports.get(name);
    if (!old || !own) throw new Unsupported();
    if (old !== own) outdated.push(old);
    table.set(name, own);
  }
  for (const [name, digest] of replacements.flatMap(({ after }) => [...after.imports])) {
    if ((table.get(name) ?? digest) !== digest) throw new Unsupported();
    table.set(name, digest);
  }
  if (outdated.length > 0 && isStillImported(outdated)) throw new Unsupported();
  program.setSection("CRCS", writeValue(importsValue(table)));
}

/**
 * Replaces some units of a program, and gives the size in bytes of the constants that it no longer
 * uses.
 *
 * @throws {Unsupported} Unless the result is sure to behave like the real linker's.
 */
export function splice(program: BytecodeProgram, splicing: Splicing): number {
  checkDigests(program, splicing);
  const data = program.section("DATA"), constants: Value[] = [];
  const primitives = toBinaryString(program.section("PRIM")).split("\0");
  let waste = 0;
  for (const { followers, before, after } of splicing.replacements) {
    if (before.needs !== after.needs) throw new Unsupported();
    const piece = program.piece(followers), { names, slots } = numbersIn(before, piece.code);
    const numberOf = (name: string): number =>
      names.get(name) ??
        (name.startsWith(PRIMITIVE) ? primitives.indexOf(name.slice(PRIMITIVE.length)) : -1);
    const slotOf = (constant: Value): number =>
      slots.get(keyOf(constant))?.pop() ?? arrayLength(data) + constants.push(constant) - 1;
    piece.code = after.code.slice();
    piece.debug = after.debug();
    const code = viewOf(piece.code);
    for (const hole of after.holes) {
      const number = "name" in hole ? numberOf(hole.name) : slotOf(hole.constant());
      if (number < 0) throw new Unsupported();
      code.setInt32(hole.at, number, true);
    }
    for (const [key, unused] of slots) waste += key.length * unused.length;
  }
  program.setSection("DATA", extendArray(data, constants));
  return waste;
}
