// Finds the description of a package by its name, as findlib does. The compiler's own libraries
// are described here, because many installations of OCaml have no META file for them.

import { DkError } from "../base/errors.ts";
import { listIfExists, readTextIfExists, statIfExists } from "../base/files.ts";
import { dirname, isAbsolute, join } from "../base/path.ts";
import type { Witness } from "../base/witness.ts";
import { type Meta, metaList, metaValue, parseMeta } from "./meta.ts";

/** A folder that holds packages. */
export interface Root {
  dir: string;
  /** Whether dk's opam root built them. Those cannot be mixed with other builds. */
  isOpam: boolean;
}

/** A package as its META file describes it. */
export interface Entry {
  name: string;
  meta: Meta;
  dir: string;
  /** Absent for a library of the compiler. */
  source?: { root: Root; file: string };
}

const library = (archive: string, requires = ""): string =>
  `requires="${requires}" exists_if="${archive}.cma"
   archive(byte)="${archive}.cma" archive(native)="${archive}.cmxa"`;

/** A folder of the same name holds the library if there is one, else the standard library's. */
const STANDARD: Record<string, string> = {
  unix: library("unix"),
  str: library("str"),
  dynlink: library("dynlink"),
  runtime_events: library("runtime_events"),
  threads: `${library("threads", "unix")} package "posix" (requires="threads")`,
  "compiler-libs": `exists_if="ocamlcommon.cma"
    package "common" (${library("ocamlcommon", "compiler-libs")})
    package "bytecomp" (${library("ocamlbytecomp", "compiler-libs.common")})
    package "optcomp" (${library("ocamloptcomp", "compiler-libs.common")})
    package "toplevel" (requires="compiler-libs.bytecomp" archive(byte)="ocamltoplevel.cma")`,
  // All of these are part of the standard library by now.
  bigarray: "",
  bytes: "",
  seq: "",
  stdlib: "",
  uchar: "",
};

/** The packages of a compiler's own folder and of some roots. */
export class FindlibCatalog {
  readonly #stdlibDir: string;
  readonly #witness: Witness;
  readonly #listRoots: () => Root[];
  readonly #entries = new Map<string, Entry | undefined>();
  #roots?: Root[];

  /** `roots` is called when the first package that is not the compiler's is looked for. */
  constructor(stdlibDir: string, options: { witness: Witness; roots(): Root[] }) {
    this.#stdlibDir = stdlibDir;
    this.#witness = options.witness;
    this.#listRoots = options.roots;
  }

  get roots(): Root[] {
    return this.#roots ??= this.#listRoots();
  }

  /** The package with a findlib name, if it is installed. */
  find(name: string): Entry | undefined {
    if (!this.#entries.has(name)) this.#entries.set(name, this.#lookUp(name));
    return this.#entries.get(name);
  }

  /** The libraries of the compiler. */
  standard(): Entry[] {
    return Object.keys(STANDARD).flatMap((name) => this.#family(this.#standard(name)));
  }

  /** Every package of the roots whose description can be read. The witness sees none of them. */
  scan(): Entry[] {
    const seen = new Set(Object.keys(STANDARD));
    return this.roots.flatMap((root) =>
      listIfExists(root.dir).flatMap((child) => {
        const name = child.name.replace(/^META\./, "");
        const file = `${root.dir}/${child.name}${name === child.name ? "/META" : ""}`;
        if (seen.has(name) || (child.isFile && name === child.name)) return [];
        try {
          const entry = this.#read(name, { root, file });
          if (entry) seen.add(name);
          return this.#family(entry);
        } catch (error) {
          // A broken package matters only to the scripts that ask for it.
          if (error instanceof DkError || error instanceof Deno.errors.PermissionDenied) return [];
          throw error;
        }
      })
    );
  }

  /** The file that a META file means by `name`: in the package, `+` OCaml's folder or `@` another's. */
  fileOf(entry: Entry, name: string): string {
    const [, other, rest] = /^@([^/]+)\/(.*)/.exec(name) ?? [];
    if (other) return join(this.find(other)?.dir ?? entry.dir, rest!);
    return this.#within(entry, name);
  }

  #family(entry: Entry | undefined): Entry[] {
    if (!entry) return [];
    const children = [...entry.meta.children.keys()];
    return [entry, ...children.flatMap((name) => this.#family(this.#child(entry, name)))];
  }

  #lookUp(name: string): Entry | undefined {
    if (!/^[\w+-]+(\.[\w+-]+)*$/.test(name)) return;
    const dot = name.lastIndexOf(".");
    if (dot > 0) {
      const parent = this.find(name.slice(0, dot));
      return parent && this.#child(parent, name.slice(dot + 1));
    }
    if (Object.hasOwn(STANDARD, name)) return this.#standard(name);
    for (const root of this.roots) {
      // The root's own stamp stands for all the packages that it lacks.
      this.#witness.file(root.dir);
      for (const file of [`${root.dir}/${name}/META`, `${root.dir}/META.${name}`]) {
        if (statIfExists(file.replace(/\/META$/, ""))) this.#witness.file(file);
        const entry = this.#read(name, { root, file });
        if (entry) return entry;
      }
    }
  }

  #standard(name: string): Entry | undefined {
    const meta = parseMeta(STANDARD[name]!, name);
    const inFolder = (dir: string): Entry | undefined => this.#existing({ name, meta, dir });
    const own = meta.definitions.length > 0 && inFolder(`${this.#stdlibDir}/${name}`);
    const entry = own || inFolder(this.#stdlibDir);
    if (entry || name !== "compiler-libs") return entry;
    // Debian packages these apart, so dk may have added them.
    this.#witness.file(`${this.#stdlibDir}/${name}/ocamlcommon.cma`);
    return this.roots.map(({ dir }) => inFolder(`${dir}/${name}`)).find(Boolean);
  }

  #read(name: string, source: NonNullable<Entry["source"]>): Entry | undefined {
    const text = readTextIfExists(source.file);
    if (text === undefined) return;
    return this.#placed({
      name,
      meta: parseMeta(text, source.file),
      dir: dirname(source.file),
      source,
    });
  }

  #child(parent: Entry, name: string): Entry | undefined {
    const meta = parent.meta.children.get(name);
    return meta && this.#placed({ ...parent, name: `${parent.name}.${name}`, meta });
  }

  #placed(entry: Entry): Entry | undefined {
    return this.#existing({
      ...entry,
      dir: this.#within(entry, metaValue(entry.meta, "directory")),
    });
  }

  #existing(entry: Entry): Entry | undefined {
    const signs = metaList(entry.meta, "exists_if");
    if (signs.length === 0 || signs.some((sign) => statIfExists(`${entry.dir}/${sign}`))) {
      return entry;
    }
  }

  #within({ dir, source }: Entry, path: string): string {
    if (!/^[+^]/.test(path)) return isAbsolute(path) ? path : join(dir, path);
    // A Debian package that dk unpacked has its share of OCaml's folder in its own root.
    const root = source?.root.dir.replace(/\/METAS$/, "");
    const unpacked = root !== undefined &&
      root.endsWith(this.#stdlibDir.replace(/.*\/usr\//, "/usr/"));
    const moved = unpacked ? join(root, path.slice(1)) : undefined;
    return moved && statIfExists(moved) ? moved : join(this.#stdlibDir, path.slice(1));
  }
}
