// Reads the bytecode object files of OCaml 4.13 and 4.14.

import { Buffer } from "node:buffer";
import { type Block, floats, readValue, Unsupported, type Value, writeValue } from "./marshal.ts";

/** A `.cmo` that was compiled with `-g`. */
export interface ObjectFile {
  readonly code: Buffer;
  /** The operands that the linker fills in: a constant's slot, or the number behind a name. */
  readonly holes: readonly ({ at: number } & ({ constant: () => Value } | { name: string }))[];
  /** Its debug events and folders, as a program's `DBUG` section holds them. */
  readonly debug: Buffer;
  /** All that decides what else the linker takes in or checks for it. */
  readonly needs: string;
  /** The same file with no debug events. */
  thin(): Buffer;
}

/** How the name of a hole starts if it is that of a C function. */
export const PRIMITIVE = "primitive ";

const MAGIC = /^Caml1999O03[01]$/;
const EMPTY_LIST = writeValue(0);
const MAGIC_BYTES = 12;
const RELOC_LITERAL = 0, RELOC_SETGLOBAL = 2, RELOC_PRIMITIVE = 3;
const CONST_BASE = 0, CONST_BLOCK = 1, CONST_FLOAT_ARRAY = 2, CONST_FLOAT = 3;
const IDENT_GLOBAL = 2;

function fieldsOf(value: Value | undefined): readonly Value[] {
  return (value as Block).fields;
}

function listOf(list: Value | undefined): Value[] {
  const items = [];
  for (; list !== 0; list = fieldsOf(list)[1]) items.push(fieldsOf(list)[0]!);
  return items;
}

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
export function readObjectFile(bytes: Buffer): ObjectFile {
  if (!MAGIC.test(bytes.toString("latin1", 0, MAGIC_BYTES))) throw new Unsupported();
  const [, start, size, relocations, , required, externals, , debugStart, debugSize] = fieldsOf(
    readValue(bytes, bytes.readUInt32BE(MAGIC_BYTES)),
  );
  if (debugStart === 0) throw new Unsupported();
  const needs = new Set([
    ...listOf(required).map((ident) => `require ${fieldsOf(ident)[0]}`),
    ...listOf(externals).map((name) => `external ${name}`),
  ]);
  const holes = listOf(relocations).map((pair) => {
    const [{ tag, fields: [subject] }, at] = fieldsOf(pair) as [Block, number];
    if (tag === RELOC_LITERAL) return { at, constant: () => constantOf(subject!) };
    if (tag === RELOC_PRIMITIVE) return { at, name: PRIMITIVE + subject };
    const { tag: kind, fields: [name] } = subject as Block;
    if (kind === IDENT_GLOBAL) needs.add(`${tag === RELOC_SETGLOBAL ? "set" : "get"} ${name}`);
    return { at, name: `${kind} ${name}` };
  });
  const part = (from: unknown, length: unknown): Buffer =>
    bytes.subarray(from as number, (from as number) + (length as number));
  function thin(): Buffer {
    const parts = [part(0, debugStart), EMPTY_LIST, EMPTY_LIST];
    const file = Buffer.concat([...parts, bytes.subarray(bytes.readUInt32BE(MAGIC_BYTES))]);
    file.writeUInt32BE((debugStart as number) + 2 * EMPTY_LIST.length, MAGIC_BYTES);
    return file;
  }
  const [code, debug] = [part(start, size), part(debugStart, debugSize)];
  return { code, holes, debug, needs: [...needs].sort().join(), thin };
}
