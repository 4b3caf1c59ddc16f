import { checksum, readCacheFile, writeCacheFile } from "../base/cache_file.ts";
import { areaOf } from "../base/data_home.ts";
import { DkError } from "../base/errors.ts";
import { listIfExists, readIfExists, statIfExists } from "../base/files.ts";
import { sha256, sha256File } from "../base/hash.ts";
import { basename } from "../base/path.ts";
import { stampOf } from "../base/stamp.ts";
import type { Witness } from "../base/witness.ts";
import type { Compiler } from "./compiler.ts";
import { type Entry, FindlibCatalog, type Root } from "./findlib_catalog.ts";
import { metaList, metaValue } from "./meta.ts";
import { packageForModule } from "./package_table.ts";
import type { Package, PackageIndex } from "./toolchain.ts";

export type { Root };

const TAG = "dk-packages-1";

/** Threads are always on. With `ppx_driver`, a rewriter is a library and not a program. */
export const PREDICATES: readonly string[] = ["mt", "mt_posix", "ppx_driver"];

/** The modules of the compiler's libraries that need no search. */
const STANDARD_MODULES = new Map([
  ["Unix", "unix"],
  ["UnixLabels", "unix"],
  ["Str", "str"],
  ["Dynlink", "dynlink"],
  ["Thread", "threads"],
  ["Event", "threads"],
  ["Mutex", "threads"],
  ["Condition", "threads"],
  ["Semaphore", "threads"],
  ["Runtime_events", "runtime_events"],
  ["Toploop", "compiler-libs.toplevel"],
  ["Topdirs", "compiler-libs.toplevel"],
]);

/** Which package provides each module and each archive. */
interface Providers {
  modules: Record<string, string>;
  archives: Record<string, string>;
}

/** What an index needs beside its compiler. The functions are called only if need be. */
export interface IndexOptions {
  dataHome: string;
  witness: Witness;
  roots(): Root[];
  /** The folders of C libraries that dk installed. */
  linked(): string[];
}

/** The packages in findlib's folders. Reads a package only when asked about it. */
export class FindlibIndex implements PackageIndex {
  readonly catalog: FindlibCatalog;
  readonly #compiler: Compiler;
  readonly #options: IndexOptions;
  readonly #packages = new Map<string, Package>();
  readonly #listings = new Map<string, string[]>();
  #providers?: Providers;

  constructor(compiler: Compiler, options: IndexOptions) {
    this.#compiler = compiler;
    this.#options = options;
    this.catalog = new FindlibCatalog(compiler.stdlibDir, options);
  }

  has(name: string): boolean {
    return this.lacking(name) === undefined;
  }

  /** The package that keeps `name` from being used: itself or one that it needs. */
  lacking(name: string, seen = new Set<string>()): string | undefined {
    if (seen.has(name)) return;
    seen.add(name);
    const entry = this.catalog.find(name);
    if (!entry) return name;
    const [bytecode] = this.#archives(entry, "byte");
    if (bytecode && !statIfExists(bytecode)) return this.#options.witness.file(bytecode), name;
    for (const needed of metaList(entry.meta, "requires", PREDICATES)) {
      const lacking = this.lacking(needed, seen);
      if (lacking) return lacking;
      const other = this.catalog.find(needed)!;
      const isMixed = other.source && other.source.root.isOpam !== entry.source?.root.isOpam;
      if (isMixed && this.#archives(other, "byte").length > 0) return name;
    }
  }

  providerOf(moduleName: string): string | undefined {
    for (const name of [STANDARD_MODULES.get(moduleName), packageForModule(moduleName)]) {
      if (name && this.has(name)) return name;
    }
    const { modules } = this.#scanned();
    const name = Object.hasOwn(modules, moduleName) ? modules[moduleName] : undefined;
    return name && this.catalog.find(name)?.name;
  }

  ownerOf(archiveName: string): string | undefined {
    const stem = basename(archiveName).replace(/\.\w+$/, "");
    const entry = this.catalog.find(stem);
    if (entry && !entry.source) return stem;
    const { archives } = this.#scanned();
    return Object.hasOwn(archives, stem) ? this.catalog.find(archives[stem]!)?.name : undefined;
  }

  closure(names: Iterable<string>): readonly Package[] {
    const ordered: Package[] = [];
    const seen = new Set<string>();
    const visit = (name: string, user?: string): void => {
      if (seen.has(name)) return;
      seen.add(name);
      const found = this.#package(name, user);
      for (const needed of found.requires) visit(needed, name);
      ordered.push(found);
    };
    for (const name of names) visit(name);
    return ordered;
  }

  unitsOf(name: string): ReadonlySet<string> {
    const entry = this.catalog.find(name);
    if (entry) this.#options.witness.file(entry.dir);
    return new Set(entry && this.#units(entry.dir));
  }

  #listing(dir: string): string[] {
    let names = this.#listings.get(dir);
    if (!names) this.#listings.set(dir, names = listIfExists(dir).map(({ name }) => name));
    return names;
  }

  #units(dir: string): string[] {
    return this.#listing(dir).filter((name) => name.endsWith(".cmi"))
      .map((name) => name[0]!.toUpperCase() + name.slice(1, -4));
  }

  #archives(entry: Entry, backend: "byte" | "native"): string[] {
    return metaList(entry.meta, "archive", [backend, ...PREDICATES])
      .map((name) => this.catalog.fileOf(entry, name));
  }

  #package(name: string, user?: string): Package {
    const known = this.#packages.get(name);
    if (known) return known;
    const entry = this.catalog.find(name);
    if (!entry) {
      const need = user ? `, which "${user}" needs,` : "";
      throw new DkError(`The package "${name}"${need} is not installed`, {
        hint: `Install it, for example with "opam install ${name.split(".")[0]}"`,
      });
    }
    const archives = {
      bytecode: this.#archives(entry, "byte"),
      native: this.#archives(entry, "native"),
    };
    const hasStubs = entry.source && this.#listing(entry.dir).some((n) => /^lib.*\.a$/.test(n));
    const found: Package = {
      name,
      version: metaValue(entry.meta, "version") ||
        (entry.source ? "" : this.#compiler.config.version!),
      dir: entry.dir,
      requires: metaList(entry.meta, "requires", PREDICATES),
      archives,
      linkFlags: [
        ...metaValue(entry.meta, "linkopts", PREDICATES).split(/\s+/).filter(Boolean),
        // The compiler hands each -I to the C linker as -L, and quotes it, which -ccopt does not.
        ...hasStubs ? this.#options.linked().flatMap((dir) => ["-I", dir]) : [],
      ],
      identity: this.#identity(entry, [...archives.bytecode, ...archives.native]),
    };
    this.#packages.set(name, found);
    return found;
  }

  #identity(entry: Entry, archives: string[]): string {
    if (!entry.source) return sha256(`${this.#compiler.identity} ${entry.name}`);
    const { dataHome, witness } = this.#options;
    const isShared = entry.dir === this.#compiler.stdlibDir;
    const inDir = (pattern: RegExp): string[] =>
      isShared
        ? []
        : this.#listing(entry.dir).filter((n) => pattern.test(n)).map((n) => `${entry.dir}/${n}`);
    // An archive holds the digests of its interfaces, so it changes whenever they do.
    const telling = [
      entry.source.file,
      ...archives,
      ...archives.filter((path) => path.endsWith(".cmxa")).map((path) => `${path.slice(0, -4)}a`),
      ...inDir(archives.length > 0 ? /^lib.*\.a$/ : /\.cmi$/),
    ];
    const stamps = [entry.dir, ...telling].map((path) => witness.file(path));
    return this.#memo(`${areaOf(dataHome, "memos")}/package-${checksum(entry.name + entry.dir)}`, {
      stamps,
      compute: () => {
        const files = [...new Set([...telling, ...inDir(/\.cm[ix]$/)])].filter(statIfExists);
        return sha256(JSON.stringify([entry.name, files.map((f) => [basename(f), sha256File(f)])]));
      },
    });
  }

  #memo<T>(
    path: string,
    { stamps, compute }: { stamps: { text: string; settled: boolean }[]; compute(): T },
  ): T {
    const tag = `${TAG} ${checksum(stamps.map(({ text }) => text).join())}`;
    const known = readCacheFile<T>(path, tag);
    if (known !== undefined) return known;
    const value = compute();
    if (stamps.every(({ settled }) => settled)) writeCacheFile(path, tag, value);
    return value;
  }

  #scanned(): Providers {
    if (this.#providers) return this.#providers;
    const { dataHome, witness } = this.#options;
    const roots = this.catalog.roots.map(({ dir }) => dir);
    const stamps = roots.flatMap((dir) => [
      witness.file(dir),
      ...listIfExists(dir).filter((child) => !child.isFile).map((c) => stampOf(`${dir}/${c.name}`)),
    ]);
    const key = checksum(JSON.stringify([this.#compiler.identity, roots]));
    return this.#providers = this.#memo(`${areaOf(dataHome, "memos")}/providers-${key}`, {
      stamps,
      compute: () => this.#scan(),
    });
  }

  #scan(): Providers {
    const modules = new Map<string, string>();
    const archives = new Map<string, string>();
    const standard = new Set(this.#compiler.stdlibUnits);
    const interfaces: [unit: string, name: string][] = [];
    // Names such as Types and Config are the compiler's only where no package has them.
    for (const entry of [...this.catalog.scan(), ...this.catalog.standard()]) {
      const isShared = entry.dir === this.#compiler.stdlibDir;
      const units = this.#units(entry.dir).filter((u) =>
        !u.includes("__") && (isShared || !standard.has(u))
      );
      for (const archive of this.#archives(entry, "byte")) {
        const stem = basename(archive).replace(/\.\w+$/, "");
        if (!archives.has(stem)) archives.set(stem, entry.name);
        const held = unitsInArchive(archive, units);
        for (const unit of held) if (!modules.has(unit)) modules.set(unit, entry.name);
      }
      const isLibrary = this.#archives(entry, "byte").length > 0 || entry.meta.children.size === 0;
      if (!isShared && isLibrary) { for (const unit of units) interfaces.push([unit, entry.name]); }
    }
    for (const [unit, name] of interfaces) if (!modules.has(unit)) modules.set(unit, name);
    return { modules: Object.fromEntries(modules), archives: Object.fromEntries(archives) };
  }
}

function unitsInArchive(path: string, units: string[]): string[] {
  return readIfExists(path) ? units : [];
}
