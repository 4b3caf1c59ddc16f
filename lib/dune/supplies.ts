// Installs what Dune needs for a job. dk starts from what the dune files list, and then reads each
// failure for a fix: a library, a program, a C library, a newer version, or a broken part to leave
// out. Each fix is tried once. Fixes that a later run could find only by failing again are cached.

import { checksum, readCacheFile, writeCacheFile } from "../base/cache_file.ts";
import { areaOf } from "../base/data_home.ts";
import { DkError, type Place } from "../base/errors.ts";
import { log } from "../base/log.ts";
import { compareVersions } from "../base/versions.ts";
import { displayPath } from "../build/display_name.ts";
import { type Edit, newerLanguages } from "./adapt.ts";
import { BrokenParts, type Refusals } from "./broken_parts.ts";
import { declaredVersions } from "./declared_versions.ts";
import type { DuneHost, Tool } from "./host.ts";
import { type Closure, closureOf } from "./libraries.ts";
import * as said from "./messages.ts";
import { descendantsOf } from "./sexp.ts";
import type { SourceTree, Stanza } from "./source_tree.ts";
import * as unlisted from "./unlisted_packages.ts";

const TAG = "dk-dune-lessons-3";

/** What a job needs of a workspace. */
export interface Wanted {
  tree: SourceTree;
  /** What messages call the job, such as `build bin/main.ml`. */
  what: string;
  /** The stanzas whose libraries are installed first. */
  stanzas: readonly Stanza[];
  /**
   * The folders whose dune files must be valid, besides those of the stanzas and their libraries.
   */
  folders: readonly string[];
}

/** The fixes that earlier runs in a workspace found by failing. They are cached on disk. */
interface Lessons {
  /** The programs that dk supplies, by the job that needs them. */
  programs: Record<string, string[]>;
  broken: Refusals;
  unlisted: unlisted.UnlistedUse[];
  /** The packages for which the project's declared lower bound has to be enforced. */
  bounded: string[];
  duneAtLeast?: string;
}

/** The packages, programs and changes with which Dune does one job. */
export class Supplies {
  readonly closure: Closure;
  /** Why dk could not supply what Dune asked for. */
  hint?: string;
  readonly #wanted: Wanted;
  readonly #host: DuneHost;
  readonly #memo: string;
  readonly #lessons: Lessons;
  readonly #broken: BrokenParts;
  readonly #packages: Map<string, Place | undefined>;
  readonly #programs: Set<string>;
  readonly #unlisted: unlisted.UnlistedPackage[] = [];
  readonly #cLibraries: Set<string> = new Set();

  constructor(wanted: Wanted, host: DuneHost) {
    const { tree, stanzas, folders, what } = this.#wanted = wanted;
    this.#host = host;
    this.closure = closureOf(tree, stanzas);
    this.#packages = new Map(this.closure.packages);
    this.#memo = `${areaOf(host.dataHome, "memos")}/dune-${checksum(tree.root)}`;
    const known = host.preclean ? undefined : readCacheFile<Lessons>(this.#memo, TAG);
    this.#lessons = known ?? { programs: {}, broken: {}, unlisted: [], bounded: [] };
    this.#broken = new BrokenParts(tree, this.#lessons.broken, { ...this.closure, folders });
    this.#programs = new Set(this.#lessons.programs[what]);
    for (const use of this.#lessons.unlisted) this.#addUnlisted(use);
  }

  /** The packages that the job's own stanzas use, without those of its rules. */
  get packages(): string[] {
    return [...this.closure.packages.keys(), ...this.#unlisted.map(({ name }) => name)];
  }

  /** The files and folders to leave out of the mirror. */
  get hidden(): string[] {
    return this.#broken.hidden;
  }

  /** A job's own edits to the dune files, together with the edits that the fixes need. */
  edits(own: readonly Edit[]): Edit[] {
    return [...unlisted.listPackages(this.#unlisted, own), ...this.#broken.edits];
  }

  #remember(): true {
    this.#lessons.programs[this.#wanted.what] = [...this.#programs];
    writeCacheFile(this.#memo, TAG, this.#lessons);
    return true;
  }

  /** Runs an install and returns whether it succeeded. A failure's message becomes `hint`. */
  async #attempt(supply: () => Promise<unknown>, context = ""): Promise<boolean> {
    try {
      await supply();
      return true;
    } catch (error) {
      if (!(error instanceof DkError)) throw error;
      this.hint = [context + error.message, error.hint].filter(Boolean).join("\n");
      return false;
    }
  }

  /** The requirements to install, with the project's lower bounds on the `bounded` packages. */
  #requirements(bounded: readonly string[]): string[] {
    const versions = bounded.length > 0 ? declaredVersions(this.#wanted.tree) : undefined;
    return [...this.#packages.keys()].map((name) => {
      const version = bounded.includes(name) && versions!.get(name.split(".")[0]!);
      return version ? `${name} >= ${version}` : name;
    });
  }

  async #installPackages(): Promise<void> {
    const requirements = this.#requirements(this.#lessons.bounded);
    if ((await this.#host.toolchain()).meets(requirements)) return;
    try {
      await this.#host.install(requirements);
    } catch (error) {
      if (!(error instanceof DkError) || error.location) throw error;
      const { hint, output, message } = error, words = message.split(/[\s,:"]+/);
      const location = [...this.#packages].find(([name]) => words.includes(name))?.[1];
      throw new DkError(message, { hint, output, location, cause: error });
    }
  }

  /**
   * Installs all that is known to be needed. Returns Dune, and the other programs' paths by name.
   *
   * @throws {DkError} If Dune or a package cannot be installed.
   */
  async install(): Promise<{ dune: Tool; programs: Map<string, string> }> {
    await this.#installPackages();
    const host = this.#host, programs = new Map<string, string>();
    const dune = await host.tool("dune", { atLeast: this.#lessons.duneAtLeast });
    // A Menhir on PATH may not fit the compiler's menhirLib, so dk always supplies its own.
    const hasGrammar = this.closure.stanzas.some(({ dir }) =>
      this.#wanted.tree.folder(dir)?.stanzas.some(({ kind }) => kind === "menhir")
    );
    for (const name of new Set([...this.#programs, ...hasGrammar ? ["menhir"] : []])) {
      await this.#attempt(async () => programs.set(name, (await host.tool(name)).path));
    }
    return { dune, programs };
  }

  #addMissing(errors: said.Message[]): boolean {
    const libraries = said.missingLibraries(errors).filter((name) => !this.#packages.has(name));
    const programs = said.missingPrograms(errors).filter((name) => !this.#programs.has(name));
    for (const name of libraries) {
      const { file, line } = errors.find(({ text }) => text.includes(`"${name}"`))!;
      this.#packages.set(name, file ? { path: this.#wanted.tree.absolute(file), line } : undefined);
    }
    for (const name of programs) this.#programs.add(name);
    return programs.length > 0 ? this.#remember() : libraries.length > 0;
  }

  async #addNewerDune(errors: said.Message[], { version }: Tool): Promise<boolean> {
    const lowered = errors.some(said.mayNeedNewerDune)
      ? newerLanguages(this.#wanted.tree, version.split(".", 2).join("."))
        .filter(([file]) => this.#broken.isNeeded(file.path))
      : [];
    const atLeast = [...said.unknownLanguages(errors), ...lowered.map(([, { atom }]) => atom!)]
      .sort(compareVersions).at(-1);
    if (!atLeast || atLeast === this.#lessons.duneAtLeast) return false;
    const context = `This needs Dune ${atLeast}, and dk has ${version}. `;
    if (!await this.#attempt(() => this.#host.tool("dune", { atLeast }), context)) return false;
    this.#lessons.duneAtLeast = atLeast;
    return this.#remember();
  }

  /**
   * Installs missing C libraries. An error about a header does not name its library, so the
   * stanzas' `-l` flags are used then.
   */
  async #addCLibraries(errors: said.Message[]): Promise<boolean> {
    const linked = errors.some(said.lacksHeader)
      ? this.closure.stanzas.flatMap(({ sexp }) => descendantsOf(sexp))
        .flatMap(({ atom = "" }) => /^-l(\w[\w+.-]*)$/.exec(atom)?.[1] ?? [])
      : [];
    let hasAdded = false;
    for (const name of new Set([...said.missingCLibraries(errors), ...linked])) {
      if (this.#cLibraries.has(name)) continue;
      this.#cLibraries.add(name);
      const install = (as: string): Promise<boolean> =>
        this.#attempt(() => this.#host.cLibrary(as));
      // The linker's name for a library often differs from pkg-config's, so the usual forms are
      // tried.
      hasAdded = await install(name === "z" ? "zlib" : name) || await install(`lib${name}`) ||
        hasAdded;
    }
    return hasAdded;
  }

  /** Fixes missing dependencies and rejected dune files. Returns whether a retry may succeed. */
  async cureDescription(errors: said.Message[], dune: Tool): Promise<boolean> {
    return this.#addMissing(errors) || await this.#addNewerDune(errors, dune) ||
      this.#broken.learnFrom(errors) && this.#remember() || await this.#addCLibraries(errors);
  }

  #addUnlisted(use: unlisted.UnlistedUse): unlisted.UnlistedPackage | undefined {
    const { tree } = this.#wanted, found = unlisted.packageFor(tree, use);
    if (!found || !this.closure.stanzas.includes(found.stanza)) return;
    const { stanza, name } = found;
    if (this.#unlisted.some((each) => each.stanza === stanza && each.name === name)) return;
    this.#unlisted.push(found);
    this.#packages.set(name, { path: tree.absolute(use.file) });
    return found;
  }

  /**
   * Upgrades packages to the project's declared lower bounds. Projects often build with older
   * versions than they declare, so this is tried only after a build fails.
   */
  async #addNewerPackages(): Promise<boolean> {
    const { bounded } = this.#lessons, names = [...this.#packages.keys()];
    const toolchain = await this.#host.toolchain(), asked = this.#requirements(names);
    const old = names.filter((name, i) => !bounded.includes(name) && !toolchain.meets([asked[i]!]));
    if (old.length === 0) return false;
    const context = `The project asks for ${old.map((n) => asked[names.indexOf(n)]).join(", ")}. `;
    const requirements = this.#requirements([...bounded, ...old]);
    if (!await this.#attempt(() => this.#host.install(requirements), context)) return false;
    bounded.push(...old);
    return this.#remember();
  }

  /**
   * Fixes compile errors caused by unlisted or old packages. Returns whether a retry may succeed.
   */
  async cureCode(errors: said.Message[]): Promise<boolean> {
    const { tree } = this.#wanted;
    const added = unlisted.unboundModules(errors).flatMap((use) => this.#addUnlisted(use) ?? []);
    for (const { file, module, name, stanza } of added) {
      this.#lessons.unlisted.push({ file, module });
      const [source, dune] = [file, stanza.file.path].map((path) =>
        displayPath(tree.absolute(path))
      );
      log.warn(`${source} uses ${module}, so dk adds ${name} to the libraries that ${dune} lists`);
    }
    if (added.length > 0) return this.#remember();
    return errors.some(({ isAboutSource }) => isAboutSource) && await this.#addNewerPackages();
  }
}
