import { checksum, readCacheFile, writeCacheFile } from "../../base/cache_file.ts";
import { areaOf } from "../../base/data_home.ts";
import { DkError } from "../../base/errors.ts";
import { listIfExists, statIfExists } from "../../base/files.ts";
import { sha256, sha256File } from "../../base/hash.ts";
import { basename, dirname } from "../../base/path.ts";
import { type Stamp, stampOf } from "../../base/stamp.ts";
import type { Compiler } from "../compiler.ts";
import {
  type CatalogEntry,
  DRIVER,
  FindlibCatalog,
  PROGRAM,
  type Root,
} from "./findlib_catalog.ts";
import { observe } from "../store/receipt.ts";
import { withLinkTimeModule } from "./link_time_modules.ts";
import { metaList, metaValue } from "./meta.ts";
import { packageForModule } from "./package_table.ts";
import { type Providers, scanProviders } from "./scan_providers.ts";
import type { ToolchainRequest } from "../request.ts";
import type { Package, PackageIndex } from "./package.ts";
import { looksLikeRewriter } from "./rewriter_table.ts";
import { VirtualLibraries } from "./virtual_libraries.ts";

const TAG = "dk-packages-3";

/** The package of each module in the compiler's own libraries, which saves a search for them. */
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
]);

/** The version of the opam package of the same name, if a root is that of an opam switch. */
function opamVersionOf(name: string, { dir }: Root): string | undefined {
  return listIfExists(`${dirname(dir)}/.opam-switch/packages`)
    .find((entry) => entry.name.startsWith(`${name}.`))?.name.slice(name.length + 1);
}

/** Where packages are. The functions are called lazily. */
export interface Folders {
  roots(): Root[];
  /** The folders of C libraries that dk installed. */
  linked(): string[];
  /** The version that a package's provider gives it. Asked only if its META file has none. */
  versionOf?(name: string, root: Root): string | undefined;
}

/** The packages in findlib's folders. Reads a package only when asked about it. */
export class FindlibIndex implements PackageIndex {
  readonly catalog: FindlibCatalog;
  readonly #compiler: Compiler;
  readonly #request: ToolchainRequest;
  readonly #folders: Folders;
  readonly #packages = new Map<string, Package>();
  readonly #lacking = new Map<string, string | undefined>();
  readonly #virtual: VirtualLibraries;
  #providers?: Providers;

  constructor(compiler: Compiler, request: ToolchainRequest, folders: Folders) {
    this.#compiler = compiler;
    this.#request = request;
    this.#folders = folders;
    this.catalog = new FindlibCatalog(compiler.stdlibDir, {
      roots: folders.roots,
      observe: (path) => observe(path, request),
      // OCAMLPATH may list packages of the machine's own compiler.
      interfaceMagic: compiler.installed && compiler.config.cmi_magic_number,
    });
    this.#virtual = new VirtualLibraries(this.catalog, (path) => observe(path, request));
  }

  has(name: string): boolean {
    return this.lacking(name) === undefined;
  }

  lacking(name: string): string | undefined {
    // Record the package as usable before checking it, so that a dependency cycle terminates.
    if (!this.#lacking.has(name)) this.#lacking.set(name, undefined).set(name, this.#check(name));
    return this.#lacking.get(name);
  }

  providerOf(moduleName: string): string | undefined {
    for (const name of [STANDARD_MODULES.get(moduleName), packageForModule(moduleName)]) {
      if (name && this.has(name)) return name;
    }
    return this.#scannedFor("modules", moduleName);
  }

  ownerOf(archiveName: string): string | undefined {
    const stem = basename(archiveName).replace(/\.\w+$/, "");
    const isStandard = stem === "bigarray" || [...STANDARD_MODULES.values()].includes(stem);
    return isStandard && this.has(stem) ? stem : this.#scannedFor("archives", stem);
  }

  isRewriter(name: string): boolean {
    const entry = this.catalog.find(name);
    if (!entry) return looksLikeRewriter(name);
    return metaValue(entry.meta, "library_kind").startsWith("ppx_") ||
      entry.meta.definitions.some((definition) => /^ppx(opt)?$/.test(definition.name)) ||
      // A package with no code of its own may be a bundle of rewriters.
      (looksLikeRewriter(name) && this.catalog.archives(entry, ["byte", ...PROGRAM]).length === 0);
  }

  runtimeOf(name: string): string[] {
    const entry = this.catalog.find(name);
    return entry ? metaList(entry.meta, "ppx_runtime_deps") : [];
  }

  closure(names: Iterable<string>, { driver = false } = {}): readonly Package[] {
    const wanted = [...names], holding = driver ? DRIVER : PROGRAM;
    const plain = this.#inLinkOrder(wanted, holding, new Map());
    const implementations = this.#virtual.implementationsFor(plain.map(({ name }) => name));
    return implementations.size === 0 ? plain : this.#inLinkOrder(wanted, holding, implementations);
  }

  /**
   * Sorts packages and their dependencies for linking. An implementation directly follows its
   * virtual library, and so precedes all users of that library.
   */
  #inLinkOrder(
    names: readonly string[],
    holding: string[],
    implementations: ReadonlyMap<string, string>,
  ): Package[] {
    const ordered: Package[] = [];
    const seen = new Set<string>();
    const visit = (name: string, user?: string): void => {
      if (seen.has(name)) return;
      seen.add(name);
      const entry = this.catalog.find(name);
      if (!entry) {
        const need = user ? `, which "${user}" needs,` : "";
        throw new DkError(`The package "${name}"${need} is not installed`, {
          hint: `Install it, for example with "opam install ${name.split(".")[0]}"`,
        });
      }
      const found = this.#package(entry, holding);
      for (const needed of found.requires) visit(needed, name);
      ordered.push(found);
      const implementation = implementations.get(name);
      if (implementation) visit(implementation, name);
    };
    for (const name of names) visit(name);
    return ordered;
  }

  unitsOf(name: string): ReadonlySet<string> {
    const entry = this.catalog.find(name);
    if (entry?.source) observe(entry.dir, this.#request);
    return new Set(entry && this.catalog.units(entry));
  }

  #check(name: string): string | undefined {
    const { catalog } = this;
    const entry = catalog.find(name);
    if (!entry?.source) return entry ? undefined : name;
    const [bytecode] = catalog.archives(entry, ["byte", ...DRIVER]);
    // Debian's runtime packages (those without -dev) have a library's bytecode but no interfaces.
    const isWhole = bytecode === undefined || (statIfExists(bytecode) &&
      (statIfExists(bytecode.replace(/cma$/, "cmxa")) || catalog.units(entry).length > 0));
    if (!isWhole) return observe(entry.dir, this.#request), name;
    const needs = [
      ...metaList(entry.meta, "requires", DRIVER),
      ...this.runtimeOf(name),
      ...[this.#virtual.defaultOf(name) ?? []].flat(),
    ];
    for (const needed of needs) {
      const lacking = this.lacking(needed);
      if (lacking) return lacking;
      // A package and its dependencies are compatible only if opam built both, or neither.
      const other = catalog.find(needed)!;
      const [ours, theirs] = [entry, other].map(({ source }) => source?.root.kind === "opam");
      if (other.source && ours !== theirs && catalog.units(other).length > 0) return name;
    }
  }

  #package(entry: CatalogEntry, holding: string[]): Package {
    const { name, meta, dir, source } = entry;
    const key = `${name} ${holding}`;
    const known = this.#packages.get(key);
    if (known) return known;
    const bytecode = this.catalog.archives(entry, ["byte", ...holding]);
    const declared = this.catalog.archives(entry, ["native", ...holding]);
    const native = declared.every(statIfExists) ? declared : [];
    // ocamlfind links `threads` first, so a package whose archive depends on the `mt` predicates
    // does not list `threads` as a dependency.
    const isThreaded =
      `${
        this.catalog.archives(entry, ["byte", ...holding.filter((p) => !PROGRAM.includes(p))])
      }` !== `${bytecode}`;
    const hasStubs = source && this.catalog.files(entry).some((file) => /^lib.*\.a$/.test(file));
    const found: Package = {
      name,
      version: this.#version(entry),
      dir,
      isInStdlib: dir === this.#compiler.stdlibDir,
      requires: [...isThreaded ? ["threads"] : [], ...metaList(meta, "requires", holding)],
      archives: { bytecode, native },
      linkFlags: [
        ...metaValue(meta, "linkopts", holding).split(/\s+/).filter(Boolean),
        // The compiler hands each -I to the C linker as -L, and quotes it, which -ccopt does not.
        ...hasStubs ? this.#folders.linked().flatMap((folder) => ["-I", folder]) : [],
      ],
      identity: this.#identity(entry, [...bytecode, ...declared]),
    };
    const { dataHome } = this.#request;
    const whole = withLinkTimeModule(found, { compiler: this.#compiler, dataHome });
    this.#packages.set(key, whole);
    return whole;
  }

  #version({ name, meta, source }: CatalogEntry): string {
    if (!source) return this.#compiler.config.version!;
    const own = metaValue(meta, "version");
    if (/^v?\d/.test(own)) return own;
    const parent = name.includes(".") && this.catalog.find(name.replace(/\.[^.]*$/, ""));
    if (parent) return this.#version(parent) || own;
    const { root } = source;
    return opamVersionOf(name, root) ?? this.#folders.versionOf?.(name, root) ?? own;
  }

  #identity(entry: CatalogEntry, archives: string[]): string {
    const { name, dir, source } = entry;
    if (!source) return sha256(`${this.#compiler.identity} ${name}`);
    const files = dir === this.#compiler.stdlibDir ? [] : this.catalog.files(entry);
    const inDir = (pattern: RegExp): string[] =>
      files.filter((file) => pattern.test(file)).map((file) => `${dir}/${file}`);
    // An archive holds the digests of its interfaces, so their own stamps need not be checked.
    const telling = [
      source.file,
      ...archives,
      ...archives.flatMap((path) => path.endsWith(".cmxa") ? `${path.slice(0, -4)}a` : []),
      ...inDir(archives.length > 0 ? /^lib.*\.a$/ : /\.cmi$/),
    ];
    const stamps = [dir, ...telling].map((path) => observe(path, this.#request));
    return this.#memo(`package-${checksum(`${name} ${dir} ${archives}`)}`, stamps, () => {
      const content = [...new Set([...telling, ...inDir(/\.cm[ix]$/)])].filter(statIfExists);
      return sha256(JSON.stringify([name, content.map((f) => [basename(f), sha256File(f)])]));
    });
  }

  /** Caches the result of `compute` on disk, for as long as `stamps` stay the same. */
  #memo<T>(name: string, stamps: Stamp[], compute: () => T): T {
    const path = `${areaOf(this.#request.dataHome, "memos")}/${name}`;
    const tag = `${TAG} ${checksum(stamps.map(({ text }) => text).join())}`;
    const known = readCacheFile<T>(path, tag);
    if (known !== undefined) return known;
    const value = compute();
    if (stamps.every(({ settled }) => settled)) writeCacheFile(path, tag, value);
    return value;
  }

  #scannedFor(kind: keyof Providers, key: string): string | undefined {
    if (!this.#providers) {
      const { roots } = this.catalog;
      // dk changes its own roots only by adding packages, which changes the root's stamp.
      const stamps = roots.flatMap(({ dir, kind }) => [
        observe(dir, this.#request),
        ...(kind === "machine" ? listIfExists(dir) : []).filter((child) => !child.isFile)
          .map((child) => stampOf(`${dir}/${child.name}`)),
      ]);
      const name = `providers-${checksum(JSON.stringify([this.#compiler.identity, roots]))}`;
      this.#providers = this.#memo(name, stamps, () => scanProviders(this.catalog, this.#compiler));
    }
    const table = this.#providers[kind];
    return Object.hasOwn(table, key) ? this.catalog.find(table[key]!)?.name : undefined;
  }
}
