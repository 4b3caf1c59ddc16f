import { toBinaryString } from "../base/bytes.ts";
import { DkError } from "../base/errors.ts";
import type { FileHashes } from "../base/file_hashes.ts";
import { readIfExists, statIfExists } from "../base/files.ts";
import { sha256 } from "../base/hash.ts";
import type { Memo } from "../base/memo.ts";
import { sourceKindOf } from "../base/source_kinds.ts";
import type { Witness } from "../base/witness.ts";
import { type Content, contentOf } from "./content.ts";
import type { NamedFile } from "./named_files.ts";
import { MAX_SOURCE_BYTES } from "./limits.ts";
import type { Outline } from "./syntax/outline.ts";

/** A file changed between being analysed and being compiled. The caller should analyse again. */
export class SourceChanged extends DkError {
  constructor(path: string) {
    super(`"${path}" changed while it was being built`, { hint: "Run dk again" });
  }
}

/** A source file, on disk or in memory. */
export type SourceFile =
  & {
    readonly label: string;
    /** Whether it goes through cppo, or is a script that prints the source. */
    readonly producer?: "cppo" | "gen";
  }
  & (
    | { readonly path: string; readonly text?: undefined }
    | { readonly path?: undefined; readonly text: string }
  );

export type { Content };

/** A source for a preprocessor, and the files that it names. */
export interface PreprocessorJob {
  readonly label: string;
  readonly content: Content;
  readonly files: readonly NamedFile[];
}

/** OCaml, and its outline. */
export interface Scanned extends Content {
  readonly outline: Outline;
  /** Whether the text is empty because its generator was not allowed to run. */
  readonly isWithheld?: boolean;
}

/** What the modules that use a grammar need of it. */
export interface GrammarNeeds {
  /** Some module uses a name that only Menhir generates. */
  readonly menhir?: boolean;
  /** Some module uses Menhir's incremental interface. */
  readonly incremental?: boolean;
}

/** Turns a lexer or a grammar into the OCaml of its implementation or its interface. */
export type Generate = (
  source: { label: string; path?: string; content: Content },
  signature: boolean,
  options?: GrammarNeeds,
) => Promise<Content>;

/** What a reader works with. */
export interface ReaderOptions {
  witness: Witness;
  hashes: FileHashes;
  /** The cache of outlines, by source hash. Its tag covers the scanner's version and `watched`. */
  outlines: Memo<Outline>;
  watched: ReadonlySet<string>;
  generate: Generate;
  /** Passes a file through cppo. */
  cppo?(job: PreprocessorJob & { path: string }): Promise<Content>;
  /** Unsaved editor buffers, by real path. Each is read in place of the file on disk. */
  unsaved?: ReadonlyMap<string, Uint8Array>;
}

/** Drops a byte order mark, and the text of a `#!` line. */
function withoutPreamble(bytes: Uint8Array, name: string): Uint8Array {
  const [first, second, third] = bytes;
  if (first === 0 || second === 0 || (first! >= 0xfe && second! >= 0xfe)) {
    throw new DkError(`"${name}" is UTF-16 or binary, which the compiler cannot read`, {
      place: { path: name },
      hint: "Save it as UTF-8",
    });
  }
  if (!bytes.includes(10) && bytes.includes(13)) {
    throw new DkError(`The lines of "${name}" end in CR alone, which the compiler cannot read`, {
      place: { path: name },
      hint: "Save it with LF or CRLF line ends",
    });
  }
  if (first === 0xef && second === 0xbb && third === 0xbf) {
    return withoutPreamble(bytes.subarray(3), name);
  }
  if (first !== 0x23 || second !== 0x21) return bytes;
  return bytes.subarray(bytes.includes(10) ? bytes.indexOf(10) : bytes.length);
}

/** Reads and outlines sources. A file that was outlined before is not even opened. */
export class SourceReader {
  readonly #options: ReaderOptions;
  #scanner?: typeof import("./syntax/scanner.ts");

  constructor(options: ReaderOptions) {
    this.#options = options;
  }

  /** Tells whether an editor has a text for a path at which there is no file yet. */
  isOnlyInEditor(path: string): boolean {
    return this.#options.unsaved?.has(path) === true && !statIfExists(path);
  }

  /** A file's raw bytes, or its unsaved buffer if there is one. */
  #file(path: string): Content {
    const { witness, hashes, unsaved } = this.#options, stamp = witness.source(path);
    const held = unsaved?.get(statIfExists(path) ? Deno.realPathSync(path) : path);
    if ((held?.length ?? stamp.size) > MAX_SOURCE_BYTES) {
      throw new DkError(`"${path}" is over the limit of ${MAX_SOURCE_BYTES >> 20} MiB a source`, {
        place: { path },
        hint: "Split it, or keep data in the library's assets__ folder",
      });
    }
    if (held) return contentOf(held);
    const hash = hashes.hashOf(path, stamp);
    if (!hash) throw new SourceChanged(path);
    const bytes = (): Uint8Array => {
      const read = readIfExists(path);
      if (!read || sha256(read) !== hash) throw new SourceChanged(path);
      return read;
    };
    return { hash, size: stamp.size, bytes };
  }

  /** A file that is not OCaml, such as a C source or what a rewriter reads. */
  foreign<T extends { path: string }>(file: T): T & Content {
    return { ...file, ...this.#file(file.path) };
  }

  /** The text of a source as it is written, less its `#!` line. */
  content({ path, text }: SourceFile): Content {
    if (path === undefined) return contentOf(new TextEncoder().encode(text));
    const file = this.#file(path);
    return { ...file, bytes: () => withoutPreamble(file.bytes(), path) };
  }

  /** Reads a file as an implementation or an interface, turning it into OCaml if need be. */
  async read(
    file: SourceFile,
    signature: boolean,
    options?: GrammarNeeds,
  ): Promise<Scanned> {
    const { generate, cppo } = this.#options, { label, path, producer } = file;
    let content = this.content(file);
    if (producer === "cppo") {
      if (!cppo) throw new DkError("This tool cannot run cppo", { location: { path: path! } });
      const { cppoIncludes, namedFiles } = await import("./named_files.ts");
      const files = namedFiles({ ...content, label, path: path! }, {
        witness: this.#options.witness,
        read: (each) => this.#file(each),
        namesIn: cppoIncludes,
      });
      content = await cppo({ label, path: path!, content, files });
    }
    if ((sourceKindOf(label)?.language ?? "ocaml") !== "ocaml") {
      const made = await generate({ label, path, content }, signature, options);
      content = { ...made, warnings: [...content.warnings ?? [], ...made.warnings ?? []] };
    }
    return { ...content, outline: await this.outline(content, { signature, name: path }) };
  }

  /** Outlines some OCaml. An error is located at `name`. */
  async outline(
    content: Pick<Content, "hash" | "bytes">,
    { signature, name }: { signature: boolean; name?: string },
  ): Promise<Outline> {
    const { outlines, watched } = this.#options, key = content.hash + (signature ? "i" : "");
    const known = outlines.get(key);
    if (known) return known;
    const { scan } = this.#scanner ??= await import("./syntax/scanner.ts");
    const text = toBinaryString(content.bytes());
    try {
      return outlines.set(key, scan(text, { signature, watched }));
    } catch (error) {
      if (!(error instanceof DkError)) throw error;
      throw new DkError(error.message, {
        hint: error.hint,
        location: name ? { path: name } : undefined,
      });
    }
  }
}
