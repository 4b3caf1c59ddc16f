import { readIfExists } from "../../base/files.ts";
import { basename } from "../../base/path.ts";
import type { Compiler } from "../compiler.ts";
import { DRIVER, type FindlibCatalog, PROGRAM } from "./findlib_catalog.ts";

/** Which package provides each module, and each archive by its name without extension. */
export interface Providers {
  modules: Record<string, string>;
  archives: Record<string, string>;
}

const MARSHAL_MAGIC = 0x8495a6be;
const MARSHAL_HEADER_BYTES = 20;

/** The bytes after the name of a boxed integer in marshalled data; a native one says its own. */
const BOXED_BYTES: Record<string, number> = { _i: 4, _j: 8 };

/** Decodes what OCaml's `Marshal` wrote at `start`: blocks as arrays, strings, and 0 for the rest. */
function unmarshal(bytes: Uint8Array, start: number): unknown {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (view.getUint32(start) !== MARSHAL_MAGIC) throw new RangeError("Not marshalled data");
  let at = start + MARSHAL_HEADER_BYTES;
  const number = (size: number): number => {
    let value = 0;
    while (size-- > 0) value = value * 256 + view.getUint8(at++);
    return value;
  };
  const decoder = new TextDecoder();
  const shareable: unknown[] = [];
  const text = (size: number): unknown =>
    shareable[shareable.push(decoder.decode(bytes.subarray(at, at += size))) - 1];
  // Long lists nest deeply, so the blocks that are being filled are kept on a stack of our own.
  const top: unknown[] = [];
  const open: [block: unknown[], size: number][] = [[top, 1]];
  function block(size: number): unknown {
    const fields: unknown[] = [];
    if (size > 0) shareable.push(fields), open.push([fields, size]);
    return fields;
  }
  function next(code: number): unknown {
    if (code >= 0x80) return block((code >> 4) & 7);
    if (code >= 0x40) return 0;
    if (code >= 0x20) return text(code & 0x1f);
    if (code <= 3) return at += 1 << code, 0;
    if (code <= 6) return shareable[shareable.length - number(1 << (code - 4))];
    if (code === 8) return block(number(4) >>> 10);
    if (code === 9 || code === 10) return text(number(code === 9 ? 1 : 4));
    if (code === 11 || code === 12) return text(8);
    if (code === 13 || code === 14) return text(8 * number(1));
    if (code === 7 || code === 15) return text(8 * number(4));
    if (code !== 0x19) throw new RangeError("Unknown marshalled value");
    const name = decoder.decode(bytes.subarray(at, (at += 3) - 1));
    return text(BOXED_BYTES[name] ?? 4 * number(1));
  }
  while (open.length > 0) {
    const [fields, size] = open.at(-1)!;
    if (fields.length === size - 1) open.pop();
    fields.push(next(number(1)));
  }
  return top[0];
}

/** The units that a bytecode archive holds; none if it cannot be read. */
function unitsInArchive(path: string): string[] {
  const bytes = readIfExists(path) ?? new Uint8Array();
  try {
    const start = new DataView(bytes.buffer, bytes.byteOffset, bytes.length).getUint32(12);
    type List = [[name: string], List] | 0;
    const names: string[] = [];
    for (let list = (unmarshal(bytes, start) as [List])[0]; list; list = list[1]) {
      names.push(list[0][0]);
    }
    return names;
  } catch {
    return [];
  }
}

/** Reads every package of a catalog. Where several provide a name, the first in the search wins. */
export function scanProviders(catalog: FindlibCatalog, compiler: Compiler): Providers {
  const implemented: [string, string][] = [];
  const declared: [string, string][] = [];
  const archives: [string, string][] = [];
  const entries = catalog.scan();
  const withArchives = new Set(
    entries.filter((entry) => catalog.archives(entry, ["byte", ...DRIVER]).length > 0)
      .map(({ dir }) => dir),
  );
  for (const entry of entries) {
    const own = catalog.archives(entry, ["byte", ...PROGRAM]);
    const isShared = entry.dir === compiler.stdlibDir;
    const units = catalog.units(entry).filter((unit) =>
      !unit.includes("__") && (isShared || !compiler.stdlibUnits.includes(unit))
    );
    const by = (key: string): [string, string] => [key, entry.name];
    archives.push(...own.map((path) => by(basename(path).replace(/\.\w+$/, ""))));
    implemented.push(...own.flatMap(unitsInArchive).filter((unit) => units.includes(unit)).map(by));
    // An interface without an implementation goes with the first archive in its folder.
    if (!isShared && (own.length > 0 || !withArchives.has(entry.dir))) {
      declared.push(...units.map(by));
    }
  }
  return {
    modules: Object.fromEntries([...implemented, ...declared].reverse()),
    archives: Object.fromEntries(archives.reverse()),
  };
}
