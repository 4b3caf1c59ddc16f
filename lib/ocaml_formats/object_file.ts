// Reads the bytecode object files of OCaml 4.13, 4.14 and 5.2 to 5.4.

import { bigEndian, concatBytes, toBinaryString, viewOf } from "../base/bytes.ts";
import { descriptionOf, type Digests, digestsIn } from "./digests.ts";
import { type Block, endOfValue, fieldsOf, FILE_MAGIC_BYTES, listOf } from "./marshal.ts";
import { Unsupported, type Value } from "./marshal.ts";
import { floats, plainValue, writeValue } from "./marshal_writer.ts";

/** An operand that the linker fills in: a constant's slot, or the number behind a name. */
export type Hole = { at: number } & ({ constant: () => Value } | { name: string });

/** A `.cmo` that was compiled with `-g`. */
export interface ObjectFile {
  readonly code: Uint8Array;
  readonly holes: readonly Hole[];
  /** The interfaces that it was compiled against, its own included. */
  readonly imports: Digests;
  /** The units and primitives that it refers to, which decide what else the linker must link. */
  readonly needs: string;
  /** Its debug events and folders, as a program's `DBUG` section holds them. */
  debug(): Uint8Array;
  /** The same file with no debug events. */
  thin(): Uint8Array;
}

/** How the name of a hole starts if it is that of a C function. */
export const PRIMITIVE = "primitive ";

const OLDER = /^Caml1999O03[01]$/, NEWER = /^Caml1999O03[456]$/;
/** The constructors of `Cmo_format.reloc_info`, by tag. */
const OLDER_RELOCATIONS = ["literal", "get", "set", "primitive"];
const NEWER_RELOCATIONS = ["literal", "get", "predefined", "set", "primitive"];
const CONST_BASE = 0, CONST_BLOCK = 1, CONST_FLOAT_ARRAY = 2, CONST_FLOAT = 3;
const IDENT_GLOBAL = 2;

function floatOf(literal: Value | undefined): number {
  const number = Number((literal as string).replaceAll("_", ""));
  if (/x/i.test(literal as string) || Number.isNaN(number)) throw new Unsupported();
  return number;
}

/** The value that a `Lambda.structured_constant` describes. */
function constantOf(constant: Value, depth = 0): Value {
  if (depth > 1000) throw new Unsupported();
  const { tag, fields: [first, second] } = constant as Block;
  if (tag === CONST_BLOCK) {
    return { tag: first as number, fields: listOf(second).map((c) => constantOf(c, depth + 1)) };
  }
  if (tag === CONST_FLOAT_ARRAY && first === 0) throw new Unsupported();
  if (tag === CONST_FLOAT_ARRAY) return floats(listOf(first).map(floatOf), { isArray: true });
  if (tag !== CONST_BASE) return first!;
  const { tag: kind, fields: [literal] } = first as Block;
  return kind === CONST_FLOAT ? floats([floatOf(literal)], { isArray: false }) : literal!;
}

/** @throws {Unsupported} If it is of another format, or has no debug information. */
export function readObjectFile(bytes: Uint8Array): ObjectFile {
  const magic = toBinaryString(bytes.subarray(0, FILE_MAGIC_BYTES)), isOlder = OLDER.test(magic);
  if (!isOlder && !NEWER.test(magic)) throw new Unsupported();
  const fields = descriptionOf(bytes), [, , , relocations, imports, required, externals] = fields;
  const [, start = 0, size = 0, , , , , , debugStart = 0] = fields as number[];
  if (debugStart === 0) throw new Unsupported();
  // OCaml 4 has an `Ident.t` where OCaml 5 has a name.
  const nameIn = (global: Value): Value => isOlder ? fieldsOf(global)[0]! : global;
  const needs = new Set([
    ...listOf(required).map((global) => `require ${nameIn(global)}`),
    ...listOf(externals).map((name) => `external ${name}`),
  ]);
  const holes = listOf(relocations).map((pair): Hole => {
    const [{ tag, fields: [subject] }, at] = fieldsOf(pair) as [Block, number];
    const kind = (isOlder ? OLDER_RELOCATIONS : NEWER_RELOCATIONS)[tag];
    if (!kind || subject === undefined) throw new Unsupported();
    if (kind === "literal") return { at, constant: () => isOlder ? constantOf(subject) : subject };
    if (kind === "primitive") return { at, name: PRIMITIVE + subject };
    const isUnit = isOlder ? (subject as Block).tag === IDENT_GLOBAL : kind !== "predefined";
    if (isUnit) needs.add(`${kind} ${nameIn(subject)}`);
    return { at, name: `${isUnit ? "unit" : "exception"} ${nameIn(subject)}` };
  });
  function thin(): Uint8Array {
    const empty = writeValue(0), description = viewOf(bytes).getUint32(FILE_MAGIC_BYTES);
    const file = concatBytes([
      bytes.subarray(0, debugStart),
      empty,
      empty,
      bytes.subarray(description),
    ]);
    file.set(bigEndian(debugStart + 2 * empty.length), FILE_MAGIC_BYTES);
    return file;
  }
  return {
    code: bytes.subarray(start, start + size),
    holes,
    imports: digestsIn(imports),
    needs: [...needs].sort().join(),
    debug: () =>
      concatBytes([debugStart, endOfValue(bytes, debugStart)].map((at) => plainValue(bytes, at))),
    thin,
  };
}
