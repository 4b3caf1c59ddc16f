// Finds the description of a package by its name, as findlib does. The compiler's own libraries
// are described here, because many installations of OCaml have no META file for them.

import { DkError } from "../../base/errors.ts";
import { listIfExists, readTextIfExists, statIfExists } from "../../base/files.ts";
import { dirname, isAbsolute, join } from "../../base/path.ts";
import { type Meta, metaList, metaValue, parseMeta } from "./meta.ts";

/** The findlib predicates for linking a program. Threads are always on. */
export const PROGRAM = ["mt", "mt_posix"];

/** The findlib predicates for linking a ppx driver, where a rewriter is an ordinary library. */
export const DRIVER = [...PROGRAM, "ppx_driver"];

/** A folder that holds packages. */
export interface Root {
  dir: string;
  /** Whether the folder is the machine's own, was unpacked by dk, or belongs to dk's opam root. */
  kind: "machine" | "unpacked" | "opam";
}

/** A package as its META file describes it. */
export interface CatalogEntry {
  name: string;
  meta: Meta;
  dir: string;
  /** Absent for a library of the compiler. */
  source?: { root: Root; file: string };
}

/** What a catalog needs beside the compiler's folder. */
export interface CatalogOptions {
  /**
   * The folders to search. Called lazily, at the first lookup of a package not the compiler's own.
   */
  roots(): Root[];
  /** Called with each path that a lookup depends on, before the path is read. */
  observe(path: string): void;
  /**
   * If given, a package in a `machine` root is ignored unless its .cmi files have this magic
   * number.
   */
  interfaceMagic?: string;
}

function library(archive: string, requires = ""): string {
  return `requires="${requires}" exists_if="${archive}.cma"
    archive(byte)="${archive}.cma" archive(native)="${archive}.cmxa"`;
}

/**
 * The META text of the compiler's libraries. Each lies in a subfolder of its name if there is one,
 * else beside the standard library.
 */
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

/** Findlib names that newer versions of a package have dropped, each with its replacement. */
const RENAMED: ReadonlyMap<string, string> = new Map([
  ["ctypes.foreign", "ctypes-foreign"],
  ["curl.lwt", "curl_lwt"],
  ["mtime.clock.os", "mtime.clock"],
  ["ptime.clock.os", "ptime.clock"],
]);

function startsWith(path: string, magic: string): boolean {
  using file = Deno.openSync(path);
  const start = new Uint8Array(magic.length);
  file.readSync(start);
  return String.fromCharCode(...start) === magic;
}

/** The packages of a compiler's own folder and of some roots. */
export class FindlibCatalog {
  readonly #stdlibDir: string;
  readonly #options: CatalogOptions;
  readonly #entries = new Map<string, CatalogEntry | undefined>();
  readonly #listings = new Map<string, string[]>();
  #roots?: Root[];

  constructor(stdlibDir: string, options: CatalogOptions) {
    this.#stdlibDir = stdlibDir;
    this.#options = options;
  }

  /**
   * The roots in search order. Each is observed, so that a package added to it later is noticed.
   */
  get roots(): Root[] {
    if (this.#roots) return this.#roots;
    this.#roots = this.#options.roots();
    for (const { dir } of this.#roots) this.#options.observe(dir);
    return this.#roots;
  }

  /** The package with a findlib name, if it is installed. */
  find(name: string): CatalogEntry | undefined {
    if (!this.#entries.has(name)) this.#entries.set(name, this.#lookUp(name));
    return this.#entries.get(name);
  }

  /** Every package whose META file can be read, the compiler's last. The files are not observed. */
  scan(): CatalogEntry[] {
    const seen = new Set(Object.keys(STANDARD));
    const inRoot = (root: Root, child: Deno.DirEntry): CatalogEntry[] => {
      const name = child.name.replace(/^META\./, "");
      const isFolder = name === child.name;
      if (seen.has(name) || (isFolder && child.isFile)) return [];
      try {
        const file = `${root.dir}/${child.name}${isFolder ? "/META" : ""}`;
        const entry = this.#read(name, { root, file });
        if (entry) seen.add(name);
        return this.#family(entry);
      } catch (error) {
        // A broken package matters only to the scripts that ask for it.
        if (error instanceof DkError || error instanceof Deno.errors.PermissionDenied) return [];
        throw error;
      }
    };
    return [
      ...this.roots.flatMap((root) => listIfExists(root.dir).flatMap((c) => inRoot(root, c))),
      ...Object.keys(STANDARD).flatMap((name) => this.#family(this.find(name))),
    ];
  }

  /** The archives that a package adds to a link under the findlib predicates `holding`. */
  archives(entry: CatalogEntry, holding: readonly string[]): string[] {
    return metaList(entry.meta, "archive", holding).map((name) => {
      const [, other, rest] = /^@([^/]+)\/(.*)/.exec(name) ?? [];
      return other ? join(this.find(other)?.dir ?? entry.dir, rest!) : this.#within(entry, name);
    });
  }

  /** The names of the files in a package's folder. */
  files({ dir }: CatalogEntry): string[] {
    let names = this.#listings.get(dir);
    if (!names) this.#listings.set(dir, names = listIfExists(dir).map(({ name }) => name));
    return names;
  }

  /** The units whose interfaces lie in a package's folder. */
  units(entry: CatalogEntry): string[] {
    return this.files(entry).filter((name) => name.endsWith(".cmi"))
      .map((name) => name[0]!.toUpperCase() + name.slice(1, -4));
  }

  #family(entry: CatalogEntry | undefined): CatalogEntry[] {
    if (!entry) return [];
    const children = [...entry.meta.children.keys()];
    return [entry, ...children.flatMap((name) => this.#family(this.#child(entry, name)))];
  }

  #lookUp(name: string): CatalogEntry | undefined {
    if (!/^[\w+-]+(\.[\w+-]+)*$/.test(name)) return;
    const dot = name.lastIndexOf(".");
    if (dot > 0) {
      const parent = this.find(name.slice(0, dot));
      return (parent && this.#child(parent, name.slice(dot + 1))) ?? this.#renamed(name);
    }
    if (Object.hasOwn(STANDARD, name)) return this.#standard(name);
    for (const root of this.roots) {
      for (const [child, inside] of [[name, "/META"], [`META.${name}`, ""]]) {
        if (!statIfExists(`${root.dir}/${child}`)) continue;
        const file = `${root.dir}/${child}${inside}`;
        this.#options.observe(file);
        const entry = this.#read(name, { root, file });
        if (entry) return entry;
      }
    }
  }

  #renamed(name: string): CatalogEntry | undefined {
    const current = RENAMED.has(name) ? this.find(RENAMED.get(name)!) : undefined;
    if (!current) return;
    const meta = parseMeta(`requires="${current.name}"`, name);
    meta.definitions.push(...current.meta.definitions.filter((each) => each.name === "version"));
    return { ...current, name, meta };
  }

  /** Tells whether a package was built by a different version of OCaml from the chosen compiler. */
  #isForeign(entry: CatalogEntry): boolean {
    const { interfaceMagic: magic } = this.#options;
    if (!magic || entry.source?.root.kind !== "machine") return false;
    const sample = this.files(entry).find((name) => name.endsWith(".cmi"));
    return sample !== undefined && !startsWith(`${entry.dir}/${sample}`, magic);
  }

  #standard(name: string): CatalogEntry | undefined {
    const meta = parseMeta(STANDARD[name]!, name);
    const inFolder = (dir: string): CatalogEntry | undefined => this.#existing({ name, meta, dir });
    const own = meta.definitions.length > 0 && inFolder(`${this.#stdlibDir}/${name}`);
    const entry = own || inFolder(this.#stdlibDir);
    if (entry || name !== "compiler-libs") return entry;
    // Distributions package compiler-libs separately, so dk may have installed it in a root.
    return this.roots.map(({ dir }) => inFolder(`${dir}/${name}`)).find(Boolean);
  }

  #read(name: string, source: NonNullable<CatalogEntry["source"]>): CatalogEntry | undefined {
    const text = readTextIfExists(source.file);
    if (text === undefined) return;
    const meta = parseMeta(text, source.file);
    const entry = this.#placed({ name, meta, dir: dirname(source.file), source });
    return entry && !this.#isForeign(entry) ? entry : undefined;
  }

  #child(parent: CatalogEntry, name: string): CatalogEntry | undefined {
    const meta = parent.meta.children.get(name);
    return meta && this.#placed({ ...parent, name: `${parent.name}.${name}`, meta });
  }

  #placed(entry: CatalogEntry): CatalogEntry | undefined {
    const dir = this.#within(entry, metaValue(entry.meta, "directory"));
    return this.#existing({ ...entry, dir });
  }

  #existing(entry: CatalogEntry): CatalogEntry | undefined {
    const signs = metaList(entry.meta, "exists_if");
    const exists = (sign: string): unknown => statIfExists(`${entry.dir}/${sign}`);
    if (signs.length === 0 || signs.some(exists)) return entry;
    if (entry.source) this.#options.observe(entry.dir);
  }

  /**
   * Resolves a path in a META file. It is absolute, relative to the package, or, after `+` or `^`,
   * relative to the standard library's folder.
   */
  #within({ dir, source }: CatalogEntry, path: string): string {
    if (path === "") return dir;
    if (!/^[+^]/.test(path)) return isAbsolute(path) ? path : join(dir, path);
    const under = (folder: string): string =>
      path.length > 1 ? join(folder, path.slice(1)) : folder;
    // What an unpacked package would put in the standard library's folder is in its own root.
    const moved = source?.root.kind === "unpacked" &&
      under(source.root.dir.replace(/\/METAS$/, ""));
    return moved && statIfExists(moved) ? moved : under(this.#stdlibDir);
  }
}
