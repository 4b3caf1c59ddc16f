// Decides whether a program can be made by splicing the one that the same script had before.

import { toBinaryString, viewOf } from "../base/bytes.ts";
import type { Outcome } from "../engine/trace.ts";
import type { ValueStore } from "../engine/value_store.ts";
import { BytecodeProgram } from "../ocaml_formats/bytecode_program.ts";
import { FILE_MAGIC_BYTES, ifSupported } from "../ocaml_formats/marshal.ts";
import { type ObjectFile, readObjectFile } from "../ocaml_formats/object_file.ts";
import { BEFORE_PACKAGES } from "./link_order.ts";
import { splice } from "./splice.ts";

// With more changed object files than both of these, the real linker is as quick.
const MOST_REPLACEMENTS = 40, LARGEST_SHARE_REPLACED = 1 / 3;
/** The bytes of unused constants that a program may hold. */
const MOST_WASTE = 16 << 10;

interface Change {
  readonly name: string;
  readonly followers: number;
  /** The hashes of the two object files. */
  readonly before: string;
  readonly after: string;
}

/**
 * The object files that have changed since a listing, or `undefined` if the names or order differ.
 */
function changesSince(
  listing: Uint8Array,
  files: ReadonlyMap<string, string>,
): Change[] | undefined {
  const lines = new TextDecoder().decode(listing).split("\n"), changes: Change[] = [];
  if (lines.length !== files.size) return;
  let i = 0;
  for (const [file, after] of files) {
    const [oldFile, before = ""] = lines[i++]!.split(" ");
    if (file !== oldFile) return;
    if (before === after) continue;
    // Units are found by counting from the program's end, which fails for those before the
    // packages.
    if (i <= BEFORE_PACKAGES) return;
    changes.push({ name: file.slice(0, -".cmo".length), followers: files.size - i, before, after });
  }
  return changes;
}

/** The end of a `.cmo`, which has the digests of its imports. */
function descriptionText(cmo: Uint8Array): string {
  return toBinaryString(cmo.subarray(viewOf(cmo).getUint32(FILE_MAGIC_BYTES)));
}

/**
 * Splices the changed object files into the program of an earlier link with the same compiler,
 * packages and flags, or gives `undefined` if the real linker must run. `waste` is the size in
 * bytes of the unused constants in the result.
 */
export function relink(
  { outputs: { program, objects }, notes }: Outcome,
  { files, values }: { files: ReadonlyMap<string, string>; values: ValueStore },
): { parts: Uint8Array[]; waste: number } | undefined {
  if (!program || !objects || !values.has(program) || !values.has(objects)) return;
  const changes = changesSince(values.read(objects), files);
  const most = Math.max(MOST_REPLACEMENTS, files.size * LARGEST_SHARE_REPLACED);
  if (!changes || changes.length > most) return;
  if (!changes.every(({ before }) => values.has(before))) return;
  const object = (hash: string): ObjectFile => readObjectFile(values.read(hash));
  const replaced = new Set(changes.map(({ after }) => after));
  const isStillImported = (digests: readonly string[]): boolean =>
    [...files.values()].some((hash) => {
      if (replaced.has(hash)) return false;
      const text = descriptionText(values.read(hash));
      return digests.some((digest) => text.includes(digest));
    });
  return ifSupported(() => {
    const replacements = changes.map((c) => ({
      ...c,
      before: object(c.before),
      after: object(c.after),
    }));
    const spliced = new BytecodeProgram(values.readLarge(program));
    const waste = Number(notes.waste ?? 0) + splice(spliced, { replacements, isStillImported });
    return waste <= MOST_WASTE ? { parts: spliced.parts(), waste } : undefined;
  });
}
