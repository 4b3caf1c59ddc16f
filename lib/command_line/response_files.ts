import { decodeText, locationIn, UNDECODABLE } from "../base/decode_text.ts";
import { DkError, messageOf, UsageError } from "../base/errors.ts";
import { readInto } from "../base/files.ts";
import { dirname } from "../base/path.ts";
import type { Witness } from "../base/witness.ts";
import { findPath } from "./find_path.ts";
import type { Word } from "./parse_arguments.ts";

const MAX_DEPTH = 32;
const MAX_FILES = 10_000;
const MAX_BYTES = 16 << 20;
const PIECE = /([ \t\r\n\f\v]+)|'([^']*)'|[^ \t\r\n\f\v']+|'/g;

/**
 * The terms of a response file. White space separates them, except inside single quotes.
 *
 * @throws {UsageError} With its place in `path`, for an open quote or undecodable text.
 */
export function splitTerms(text: string, path: string): string[] {
  const fail = (offset: number, message: string, hint: string): UsageError =>
    new UsageError(message, { location: locationIn(path, text, offset), hint });
  if (text.includes(UNDECODABLE)) {
    const offset = text.indexOf(UNDECODABLE);
    throw fail(offset, "The response file is neither UTF-8 nor UTF-16", "Save it as UTF-8");
  }
  const terms: string[] = [];
  let inTerm = false;
  for (const { 0: piece, 1: space, 2: quoted, index } of text.matchAll(PIECE)) {
    if (piece === "'") {
      const hint = "Add the closing quote. A response file has no escape characters";
      throw fail(index, "This single quote is not closed", hint);
    }
    if (!space) terms.push((inTerm ? terms.pop() : "") + (quoted ?? piece));
    inTerm = !space;
  }
  return terms;
}

/** Reads the response files of one command line, within limits that hold for all together. */
export class ResponseFiles {
  readonly #witness: Witness;
  #files = 0;
  #bytes = 0;

  constructor(witness: Witness) {
    this.#witness = witness;
  }

  /**
   * The words of `@name`, which is looked for in `pwd`, the working directory, and beside the
   * response file that names it.
   *
   * @throws {UsageError} If it is missing, faulty, past a limit, or includes itself.
   */
  expand({ text, from }: Word, pwd: string): Word[] {
    const name = text.slice(1);
    const parent = from.at(-1);
    const path = findPath(name, [pwd, ".", ...parent ? [dirname(parent)] : []], this.#witness);
    if (!path) {
      throw new UsageError(`Cannot find the response file "${name}"`, { location: parent });
    }
    const chain = [...from, path];
    if (from.includes(path)) {
      throw new UsageError(`The response file "${name}" includes itself`, {
        hint: chain.slice(from.indexOf(path)).join("\nincludes "),
      });
    }
    if (chain.length > MAX_DEPTH || ++this.#files > MAX_FILES) {
      throw new UsageError(
        `Response files are past the limit of ${MAX_DEPTH} levels or ${MAX_FILES} inclusions`,
        { location: path },
      );
    }
    return splitTerms(this.#read(path), path).map((term) => ({ text: term, from: chain }));
  }

  /** Reads in pieces, because the file may be a pipe, whose size is unknown. */
  #read(path: string): string {
    try {
      this.#witness.file(path);
      using file = Deno.openSync(path);
      if (!file.statSync().isFile) this.#witness.unrepeatable();
      const bytes = readInto(file, new Uint8Array(MAX_BYTES - this.#bytes + 1));
      this.#bytes += bytes.length;
      if (this.#bytes > MAX_BYTES) throw new DkError("Response files are over the limit of 16 MiB");
      return decodeText(bytes, path);
    } catch (error) {
      if (error instanceof Deno.errors.NotCapable) throw error;
      const hint = error instanceof DkError ? error.hint : undefined;
      throw new UsageError(messageOf(error), { location: path, hint, cause: error });
    }
  }
}
