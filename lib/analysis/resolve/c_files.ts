// Finds the C behind a module's `external`s: the `.c` files in its folder that define them, the
// `.c` files that those depend on, and all their headers. C is read with regular expressions, which
// is enough to choose between files; the C compiler does the real checking.

import { toBinaryString } from "../../base/bytes.ts";
import { listIfExists, readInto, statIfExists } from "../../base/files.ts";
import { dirname, join, relative, resolve, toSlashes } from "../../base/path.ts";
import type { Package } from "../../toolchain/toolchain.ts";
import type { Foreign, ForeignFile } from "../analysis.ts";
import type { Folder } from "./folder.ts";
import type { AnalysisRequest } from "./request.ts";

/** What a C file or header offers and needs. */
interface CFile {
  readonly file: ForeignFile;
  /** Every identifier in it. */
  readonly words: ReadonlySet<string>;
  /** The functions that it defines, each with whether other files can call it. */
  readonly functions: ReadonlyMap<string, boolean>;
  /**
   * The first argument of each macro call that starts a line. Empty unless the file uses OCaml's C
   * API.
   */
  readonly macroArguments: ReadonlySet<string>;
  /** The names in its `#include` lines. */
  readonly includes: readonly string[];
}

const COMMENT_OR_LITERAL = /\/\*[^]*?\*\/|\/\/.*|"(?:[^"\\\n]|\\[^])*"|'(?:[^'\\\n]|\\.)*'/g;
const INCLUDE = /^[ \t]*#[ \t]*include[ \t]*["<]([^">\n]+)[">]/gm;
const PREPROCESSOR_LINE = /^[ \t]*#(?:.*\\\r?\n)*.*/gm;
/** A name and its parameters before a brace, as in ANSI C, or before their types, as in K&R. */
const FUNCTION = /\b(\w+)\s*\((?:[^(){};]|\([^(){};]*\))*\)\s*(?:value\s[\w\s,]+;\s*){0,20}\{/g;
const MACRO_CALL = /^[A-Z]\w*[ \t]*\(\s*(\w+)\s*[,)]/gm;
const STATEMENT = /^(if|for|while|switch)$/;
const ARCHIVE_HEADER_BYTES = 68;

function parse(file: ForeignFile): CFile {
  const text = toBinaryString(file.bytes());
  const uncommented = text.replace(COMMENT_OR_LITERAL, (found) => found[0] === "/" ? " " : found);
  const code = uncommented.replace(COMMENT_OR_LITERAL, '""');
  const plain = code.replace(PREPROCESSOR_LINE, ""), functions = new Map<string, boolean>();
  for (const { 1: name, index } of plain.matchAll(FUNCTION)) {
    const type = plain.slice(Math.max(0, index - 200), index).split(/[;{}]/).at(-1)!;
    if (!STATEMENT.test(name!)) functions.set(name!, !/\bstatic\b/.test(type));
  }
  return {
    file,
    words: new Set(code.match(/[A-Za-z_]\w*/g)),
    functions,
    macroArguments: new Set(
      /\bvalue\b|\bcaml\//.test(code)
        ? [...plain.matchAll(MACRO_CALL)].map((call) => call[1]!)
        : [],
    ),
    includes: [...uncommented.matchAll(INCLUDE)].map((match) => match[1]!),
  };
}

/** The symbol table of a static library, which is its first member: names that end in NUL. */
function symbolTableOf(path: string): string {
  using file = Deno.openSync(path);
  const header = new Uint8Array(ARCHIVE_HEADER_BYTES);
  file.readSync(header);
  const size = parseInt(new TextDecoder().decode(header.subarray(56, 66))) || 0;
  const table = new Uint8Array(Math.min(size, file.statSync().size));
  readInto(file, table);
  return toBinaryString(table);
}

/** Finds C files for the modules of one program. */
export class CFiles {
  readonly #request: AnalysisRequest;
  readonly #packages: readonly Package[];
  readonly #files: Map<string, CFile> = new Map();
  #provided?: string;

  constructor(request: AnalysisRequest, packages: readonly Package[]) {
    this.#request = request;
    this.#packages = packages;
  }

  /** Tells whether the runtime or the C stubs of a linked package define a function. */
  #isProvided(symbol: string): boolean {
    const { stdlibDir } = this.#request.toolchain;
    this.#provided ??= [
      ...["libcamlrun.a", "libasmrun.a"].map((name) => join(stdlibDir, name)),
      ...this.#packages.flatMap(({ name: owner, dir, isInStdlib }) =>
        listIfExists(dir).map(({ name }) => name)
          .filter((name) => /^lib.*\.a$/.test(name) && (!isInStdlib || name.includes(owner)))
          .map((name) => join(dir, name))
      ),
    ].filter((path) => statIfExists(path)).map(symbolTableOf).join("\0");
    // Each symbol but the first follows a NUL, and some systems prefix each with an underscore.
    return new RegExp(`(?<![A-Za-z0-9]|\\w_)${symbol}\0`).test(this.#provided);
  }

  #read(path: string, folder: Folder): CFile {
    let file = this.#files.get(path);
    if (!file) {
      const { label } = folder.file(toSlashes(relative(folder.path!, path)));
      this.#files.set(path, file = parse(this.#request.reader.foreign({ path, label })));
    }
    return file;
  }

  /** The user's files that `source` includes, directly or not. */
  #headersOf(source: CFile, folder: Folder): Set<CFile> {
    const found = new Set([source]);
    for (const { file, includes } of found) {
      for (const name of includes) {
        const path = [dirname(file.path), folder.path!].map((dir) => resolve(dir, name))
          .find((each) =>
            this.#request.witness.source(each, file.path) && statIfExists(each)?.isFile
          );
        if (path) found.add(this.#read(path, folder));
      }
    }
    found.delete(source);
    return found;
  }

  /** The `.c` files of a folder that could be part of a program. */
  #candidatesIn(folder: Folder): CFile[] {
    const { witness } = this.#request, dir = folder.path!;
    const files = witness.entries(dir)
      .filter(({ name }) => /^[^.].*\.c$/.test(name) && statIfExists(join(dir, name))?.isFile)
      .filter(({ name }) => witness.mayRead(join(dir, name)))
      .map(({ name }) => this.#read(join(dir, name), folder));
    const included = new Set(files.flatMap(({ includes }) => includes.map((n) => resolve(dir, n))));
    return files.filter(({ file }) => !included.has(file.path));
  }

  /** The C files that define `symbols` for a module in `folder`, with their dependencies. */
  find(folder: Folder, symbols: readonly string[]): Omit<Foreign, "cLibraries"> {
    const wanted = symbols.filter((symbol) => !this.#isProvided(symbol));
    const candidates = wanted.length > 0 ? this.#candidatesIn(folder) : [];
    const libraries = candidates.filter(({ functions }) => !functions.has("main"));
    const withText = (c: CFile): CFile[] => [
      c,
      ...c.includes.some((name) => name.endsWith(".c")) ? this.#headersOf(c, folder) : [],
    ];
    const defines = (name: string) => (c: CFile): boolean =>
      withText(c).some(({ functions }) => functions.get(name));
    const chosen = new Set<CFile>(), headers = new Set<CFile>();
    for (const symbol of wanted) {
      if ([...chosen].some(defines(symbol))) continue;
      // A macro may generate the definition. The symbol, or a part of it, then appears only as the
      // macro's argument.
      const file = libraries.find(defines(symbol)) ?? candidates.find(defines(symbol)) ??
        libraries.find(({ macroArguments }) => macroArguments.has(symbol)) ??
        libraries.find(({ macroArguments }) =>
          [...macroArguments].some((part) =>
            symbol.endsWith(`_${part}`) || symbol.startsWith(`${part}_`)
          )
        );
      if (file) chosen.add(file);
    }
    for (const source of chosen) {
      const own = this.#headersOf(source, folder), texts = [source, ...own];
      for (const header of own) headers.add(header);
      for (const other of libraries) {
        const exported = [...other.functions.keys()].filter((name) => other.functions.get(name));
        if (exported.some((name) => [...chosen].some(defines(name)))) continue;
        const isCalled = exported.some((name) =>
          source.words.has(name) && !source.functions.has(name)
        );
        const header = other.file.path.replace(/c$/, "h");
        if (isCalled || texts.some(({ file }) => file.path === header)) chosen.add(other);
      }
    }
    const sorted = (files: Set<CFile>): ForeignFile[] =>
      [...files].map(({ file }) => file).sort((a, b) => a.label < b.label ? -1 : 1);
    return { sources: sorted(chosen), headers: sorted(headers) };
  }
}
