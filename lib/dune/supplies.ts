// What dk supplies to Dune. It starts from what the dune files list, and reads each failure for
// more: a library, a program, a C library, a newer version, or a broken part to leave out. Each
// cure is tried once. Those that later runs could only find by failing again are remembered.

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
  /** The folders whose dune files must be sound, beside those of the stanzas and their libraries. */
  folders: readonly string[];
}

/** What earlier runs in a workspace had to find out by failing. */
interface Lessons {
  /** The programs that dk supplies, by the job that needs them. */
  programs: Record<string, string[]>;
  broken: Refusals;
  unlisted: unlisted.UnlistedUse[];
  /** The packages whose declared versions have proved to matter. */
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

  /** A job's own changes to the dune files, with those that the cures make. */
  edits(own: readonly Edit[]): Edit[] {
    return [...unlisted.listPackages(this.#unlisted, own), ...this.#broken.edits];
  }

  #remember(): true {
    this.#lessons.programs[this.#wanted.what] = [...this.#programs];
    writeCacheFile(this.#memo, TAG, this.#lessons);
    return true;
  }

  /** Tells whether something could be had. If not, the reason becomes the hint. */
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

  /** The packages to have, with the project's lower bounds on those that are `bounded`. */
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
   * Installs all that is known to be needed, and gives Dune and the other programs by name.
   *
   * @throws {DkError} If Dune or a package cannot be had.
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

  /** A missing header does not say whose it is, but the stanza's flags name the library. */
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
      // The linker and pkg-config have names of their own for a library.
      hasAdded = await install(name === "z" ? "zlib" : name) || await install(`lib${name}`) ||
        hasAdded;
    }
    return hasAdded;
  }

  /** Cures what Dune lacks or refuses, and tells whether another run may do better. */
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

  /** Projects often build with less than they ask for, so bounds count only once a build fails. */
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

  /** Cures what the compiler's errors may come from, and tells whether another run may do better. */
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
