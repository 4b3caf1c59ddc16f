import { writeWhole } from "../base/files.ts";

/** Parts of a file that are made only as it is written, so that they are never all in memory. */
export class LateParts {
  readonly #makers: Map<Uint8Array, () => Uint8Array> = new Map();
  #blank: Uint8Array = new Uint8Array(0);

  /**
   * A placeholder array of some length, which takes no memory of its own. `write` replaces it with
   * what `make` returns.
   */
  standIn(length: number, make: () => Uint8Array): Uint8Array {
    if (length > this.#blank.length) this.#blank = new Uint8Array(2 * length);
    const part = this.#blank.subarray(0, length);
    this.#makers.set(part, make);
    return part;
  }

  /** Writes a file from its parts, which must include every placeholder from `standIn`. */
  write(path: string, parts: readonly Uint8Array[]): void {
    using file = Deno.createSync(path);
    for (const part of parts) {
      writeWhole(file, this.#makers.get(part)?.() ?? part);
      this.#makers.delete(part);
    }
    if (this.#makers.size > 0) throw new Error("A stand-in was copied or left out");
  }
}
