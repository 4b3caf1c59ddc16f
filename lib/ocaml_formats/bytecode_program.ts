// A linked bytecode program of OCaml 4, cut into the code and the debug information of each unit.

import { Buffer } from "node:buffer";
import { readDebugEntries, readSections, TRAILER_BYTES } from "./bytecode_sections.ts";
import { Unsupported } from "./marshal.ts";

/** One unit's stretch of the code, and its debug information. */
export interface Piece {
  code: Buffer;
  debug: Buffer;
}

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
  /** The last unit comes first. */
  readonly #pieces: Piece[];

  /** @throws {Unsupported} If it was not linked with `-g`. */
  constructor(bytes: Buffer) {
    this.#sections = new Map([...readSections(bytes)].map(([name, part]) => [name, [part]]));
    this.#trailer = bytes.subarray(-TRAILER_BYTES);
    const code = this.section("CODE");
    let end = code.length;
    this.#pieces = readDebugEntries(this.section("DBUG")).map(({ origin, whole }) => {
      const piece = { code: code.subarray(origin, end), debug: whole };
      end = origin;
      return piece;
    });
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
