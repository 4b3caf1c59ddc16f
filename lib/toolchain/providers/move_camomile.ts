// Camomile, on which utop, lambda-term and zed depend, reads its data from a folder that is fixed
// when it is built. In bytecode that path is a marshalled string, which can be replaced.

import { Buffer } from "node:buffer";
import { removeIfExists, statIfExists } from "../../base/files.ts";
import { readSections, writeSections } from "../../ocaml_formats/bytecode_sections.ts";
import { ifSupported } from "../../ocaml_formats/marshal.ts";

const DATA = "/usr/share/camomile";
const CONFIG = "camomile/default_config/camomileDefaultConfig";
const STRING32 = 0x0a;

function add(bytes: Buffer, at: number, amount: number): void {
  bytes.writeUInt32BE(bytes.readUInt32BE(at) + amount, at);
}

/** Replaces the first string {@linkcode DATA} in the marshalled value at `start` with `folder`. */
function exchange(bytes: Buffer, start: number, folder: string): Buffer {
  const old = Buffer.from(String.fromCharCode(0x20 + DATA.length) + DATA);
  const at = bytes.indexOf(old, start);
  if (at < 0 || at > start + bytes.readUInt32BE(start + 4)) return bytes;
  const text = Buffer.from(folder);
  const head = Buffer.of(STRING32, 0, 0, 0, 0);
  add(head, 1, text.length);
  const result = Buffer.concat([
    bytes.subarray(0, at),
    head,
    text,
    bytes.subarray(at + old.length),
  ]);
  // The header has the size in bytes, and in words of 32 and of 64 bits.
  const words = (size: number): number =>
    Math.floor(text.length / size) - Math.floor(DATA.length / size);
  add(result, start + 4, result.length - bytes.length);
  add(result, start + 12, words(4));
  add(result, start + 16, words(8));
  return result;
}

function exchangeInProgram(bytes: Buffer, folder: string): Uint8Array {
  const program = ifSupported(() => readSections(bytes));
  if (!program) return bytes;
  const { sections, trailer } = program;
  sections.set("DATA", exchange(Buffer.from(sections.get("DATA")!), 0, folder));
  return Buffer.concat(writeSections(sections, trailer));
}

/**
 * Patches the Camomile library in `libraryFolders`, and utop in the first of `roots`, to read
 * Camomile's data from whichever root has it.
 */
export function moveCamomile(roots: string[], libraryFolders: string[]): void {
  const folder = roots.map((root) => root + DATA).find(statIfExists);
  function change(path: string, how: (bytes: Buffer) => Uint8Array): void {
    if (statIfExists(path)) Deno.writeFileSync(path, how(Buffer.from(Deno.readFileSync(path))));
  }
  if (!folder) return;
  for (const dir of libraryFolders) {
    change(`${dir}/${CONFIG}.cma`, (bytes) => exchange(bytes, bytes.readUInt32BE(12), folder));
    // The native archive is not patched and would fail at start-up. Without it, programs that use
    // Camomile are built as bytecode.
    removeIfExists(`${dir}/${CONFIG}.cmxa`);
  }
  for (const name of ["utop", "utop-full"]) {
    change(`${roots[0]}/usr/bin/${name}`, (bytes) => exchangeInProgram(bytes, folder));
  }
}
