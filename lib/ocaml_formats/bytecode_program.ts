// A linked bytecode program, cut into the code and the debug information of each unit.

import { bigEndian, toBinaryString } from "../base/bytes.ts";
import {
  readDebugEntries,
  readSections,
  type Sections,
  writeSections,
} from "./bytecode_sections.ts";
import { Unsupported } from "./marshal.ts";

/** One unit's stretch of the code, and its debug information. */
export interface Piece {
  code: Uint8Array;
  debug: Uint8Array;
}

/** A program whose pieces and sections can be replaced. */
export class BytecodeProgram {
  readonly #file: Sections;
  /** The code before that of the first unit with debug information. */
  readonly #lead: Uint8Array;
  /** The last unit comes first. */
  readonly #pieces: Piece[];

  /** @throws {Unsupported} If it was not linked with `-g`. */
  constructor(bytes: Uint8Array) {
    this.#file = readSections(bytes);
    const code = this.section("CODE");
    let end = code.length;
    this.#pieces = readDebugEntries(this.section("DBUG")).map(({ origin, whole }) => {
      const piece = { code: code.subarray(origin, end), debug: whole };
      end = origin;
      return piece;
    });
    this.#lead = code.subarray(0, end);
    // The linker ends every program with this unit; without it, counting from the end would be off.
    const [last] = this.#pieces;
    if (!last || !toBinaryString(last.debug).includes("Std_exit")) throw new Unsupported();
  }

  section(name: string): Uint8Array {
    const bytes = this.#file.sections.get(name);
    if (!bytes) throw new Unsupported();
    return bytes;
  }

  setSection(name: string, bytes: Uint8Array): void {
    this.#file.sections.set(name, bytes);
  }

  /**
   * The piece of an object file, given how many others followed it on the linker's command line.
   */
  piece(followers: number): Piece {
    const piece = this.#pieces[1 + followers];
    if (!piece) throw new Unsupported();
    return piece;
  }

  /** The program's bytes, in parts. */
  parts(): Uint8Array[] {
    const pieces = this.#pieces;
    let start = pieces.reduce((sum, { code }) => sum + code.length, this.#lead.length);
    const debug = pieces.flatMap(({ code, debug }) => [bigEndian(start -= code.length), debug]);
    const sections = new Map<string, Uint8Array | Uint8Array[]>(this.#file.sections)
      .set("CODE", [this.#lead, ...pieces.map(({ code }) => code).reverse()])
      .set("DBUG", [bigEndian(pieces.length), ...debug]);
    return writeSections(sections, this.#file.trailer);
  }
}
