// A linked bytecode program of OCaml 4, cut into the code and the debug information of each unit.

import { Buffer } from "node:buffer";
import { endOfValue, Unsupported } from "./marshal.ts";

/** One unit's stretch of the code, and its debug information. */
export interface Piece {
  code: Buffer;
  debug: Buffer;
}

const TRAILER_BYTES = 16;

function bigEndian(number: number): Buffer {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeUInt32BE(number);
  return bytes;
}

/** A program whose pieces and sections can be replaced. */
export class BytecodeProgram {
  /** The parts of each section by its name, in order. What precedes them has the name "". */
  readonly #sections: Map<string, Buffer[]>;
  readonly #trailer: Buffer;
  readonly #lead: Buffer;
  readonly #pieces: Piece[];

  /** @throws {Unsupported} If it was not linked with `-g`. */
  constructor(bytes: Buffer) {
    // A table at the end gives each section's name and length.
    const tableEnd = bytes.length - TRAILER_BYTES;
    const tableStart = tableEnd - 8 * bytes.readUInt32BE(tableEnd);
    const sections: [string, Buffer[]][] = [];
    let end = tableStart;
    for (let entry = tableEnd - 8; entry >= tableStart; entry -= 8) {
      const start = end - bytes.readUInt32BE(entry + 4);
      sections.unshift([bytes.toString("latin1", entry, entry + 4), [bytes.subarray(start, end)]]);
      end = start;
    }
    this.#sections = new Map([["", [bytes.subarray(0, end)]], ...sections]);
    this.#trailer = bytes.subarray(tableEnd);

    // The debug section tells where each unit's code starts, for the last unit first.
    const code = this.section("CODE"), debug = this.section("DBUG");
    this.#pieces = [];
    end = code.length;
    for (let at = 4; at < debug.length;) {
      const start = debug.readUInt32BE(at), next = endOfValue(debug, endOfValue(debug, at + 4));
      this.#pieces.push({ code: code.subarray(start, end), debug: debug.subarray(at + 4, next) });
      [at, end] = [next, start];
    }
    this.#lead = code.subarray(0, end);
    // The linker ends every program with this unit; without it, counting from the end would be off.
    if (!this.#pieces[0]?.debug.includes("Std_exit")) throw new Unsupported();
  }

  section(name: string): Buffer {
    const [bytes] = this.#sections.get(name) ?? [];
    if (!bytes) throw new Unsupported();
    return bytes;
  }

  setSection(name: string, bytes: Buffer): void {
    this.#sections.set(name, [bytes]);
  }

  /** The piece of the object file after which `followers` others were given to the linker. */
  piece(followers: number): Piece {
    const piece = this.#pieces[1 + followers];
    if (!piece) throw new Unsupported();
    return piece;
  }

  /** The program's bytes, in parts. */
  parts(): Buffer[] {
    const pieces = this.#pieces;
    let start = pieces.reduce((sum, { code }) => sum + code.length, this.#lead.length);
    const debug = pieces.flatMap(({ code, debug }) => [bigEndian(start -= code.length), debug]);
    const sections = new Map(this.#sections)
      .set("CODE", [this.#lead, ...pieces.map(({ code }) => code).reverse()])
      .set("DBUG", [bigEndian(pieces.length), ...debug]);
    const table = [...sections].slice(1).flatMap(([name, parts]) => [
      Buffer.from(name, "latin1"),
      bigEndian(parts.reduce((sum, { length }) => sum + length, 0)),
    ]);
    return [...[...sections.values()].flat(), ...table, this.#trailer];
  }
}
