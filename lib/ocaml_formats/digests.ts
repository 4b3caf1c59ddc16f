// Every compiled file lists the units that it was compiled against, each with the digest of what
// the compiler read. A unit that was only named, as by an alias, has no digest.

import { fromBinaryString, toBinaryString, viewOf } from "../base/bytes.ts";
import {
  endOfValue,
  fieldsOf,
  FILE_MAGIC_BYTES,
  listOf,
  readValue,
  type Value,
} from "./marshal.ts";
import { ifSupported, Unsupported } from "./marshal.ts";
import { list } from "./marshal_writer.ts";

/** Digests by the names of units. */
export type Digests = Map<string, string>;

/** A unit's name as text. Since OCaml 5.3 it may have accents. */
export function nameOf(value: Value | undefined): string {
  if (typeof value !== "string") throw new Unsupported();
  return /^[\w']*$/.test(value) ? value : new TextDecoder().decode(fromBinaryString(value));
}

/** The entries that have a digest, of a list of imports. */
export function digestsIn(imports: Value | undefined): Digests {
  const digests: Digests = new Map();
  for (const [name, digest] of listOf(imports).map(fieldsOf)) {
    if (digest !== 0) digests.set(nameOf(name), fieldsOf(digest)[0] as string);
  }
  return digests;
}

/** The list of imports that has these digests. */
export function importsValue(digests: Digests): Value {
  return list([...digests].map(([name, digest]) => ({
    tag: 0,
    fields: [toBinaryString(new TextEncoder().encode(name)), { tag: 0, fields: [digest] }],
  })));
}

/** The fields of the record that describes a `.cmo` or a `.cma`. */
export function descriptionOf(bytes: Uint8Array): readonly Value[] {
  return fieldsOf(readValue(bytes, viewOf(bytes).getUint32(FILE_MAGIC_BYTES)));
}

/**
 * The files, such as `Rate.cmi` and `Rate.cmx`, that the compiler read to make a `.cmi`, a `.cmo`
 * or a `.cmx`.
 *
 * @throws {Unsupported} If it is none of those.
 */
export function importedFiles(bytes: Uint8Array): string[] {
  const files = (imports: Value | undefined, extension: string): string[] =>
    [...digestsIn(imports).keys()].map((name) => `${name}.${extension}`);
  const kind = toBinaryString(bytes.subarray(0, 9));
  if (kind === "Caml1999O") return files(descriptionOf(bytes)[4], "cmi");
  if (kind === "Caml1999I") {
    return files(readValue(bytes, endOfValue(bytes, FILE_MAGIC_BYTES)), "cmi");
  }
  if (kind.toUpperCase() !== "CAML1999Y") throw new Unsupported();
  const [, , , interfaces, code] = fieldsOf(readValue(bytes, FILE_MAGIC_BYTES));
  return [...files(interfaces, "cmi"), ...files(code, "cmx")];
}

/** The units that a `.cma` or a `.cmxa` holds, in link order; none if it cannot be read. */
export function unitsOfArchive(bytes: Uint8Array): string[] {
  return ifSupported(() => {
    const units = toBinaryString(bytes.subarray(0, 9)) === "Caml1999A"
      ? listOf(descriptionOf(bytes)[0])
      : listOf(fieldsOf(readValue(bytes, FILE_MAGIC_BYTES))[0]).map((pair) => fieldsOf(pair)[0]);
    return units.map((unit) => nameOf(fieldsOf(unit)[0]));
  }) ?? [];
}
