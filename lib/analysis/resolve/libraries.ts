import { DkError } from "../../base/errors.ts";
import { isInside, relative, toSlashes } from "../../base/path.ts";
import type { Witness } from "../../base/witness.ts";
import { BUNDLES } from "../../bundled/manifest.ts";
import { isLibraryId } from "../../ids/library_id.ts";
import type { Platform } from "../variants.ts";
import { Folder, type Library } from "./folder.ts";

/** The libraries of other people that a project may use. */
export interface ThemSource {
  has(id: string): boolean;
  ids(): string[];
  /** The library's folder, fetched if need be. */
  fetch(id: string): Promise<string>;
  /** Declares a library from the doc comment that follows `module _ = id` at `where`. */
  declare(id: string, comment: string, where: string): void | Promise<void>;
}

/** Where libraries are looked for. */
export interface LibrarySources {
  projectDir: string;
  youDirs: readonly string[];
  them: ThemSource;
  witness: Witness;
}

function clash(id: string, [dir, rival]: [string, string]): DkError {
  return new DkError(`The library ${id} is both "${dir}" and "${rival}"`, {
    hint: "Rename one, merge them, or leave one folder out of the You directories",
  });
}

/** Finds libraries by id: You, then Them, then bundled. */
export class Libraries {
  readonly youDirs: string[];
  readonly #sources: LibrarySources;
  readonly #platform: Platform;
  /** The ids without a qualifier, such as `Xy_Std`, of the libraries that contain an entry. */
  readonly #shortIds: Set<string> = new Set();
  readonly #roots: Map<string, Folder> = new Map();
  /** The ids in `#roots` that have been checked against the present You directories. */
  readonly #confirmed: Set<string> = new Set();
  readonly #listings: Map<string, ReadonlySet<string>> = new Map();

  constructor(sources: LibrarySources, platform: Platform) {
    this.#platform = platform;
    this.#sources = sources;
    this.youDirs = [...sources.youDirs];
  }

  /** Tells whether a name has the form of a library's id. */
  isId(name: string): boolean {
    return isLibraryId(name) || this.#shortIds.has(name);
  }

  /** @throws {DkError} If the library `id` has already been found in a folder other than `dir`. */
  #checkRoot(id: string, dir: string): void {
    const known = this.#roots.get(id)?.path, { witness } = this.#sources;
    if (!known || known === dir || witness.realPath(known) === witness.realPath(dir)) return;
    throw clash(id, [known, dir]);
  }

  /**
   * Moves `youDir`, which holds an entry's library `id`, to the front of the You directories.
   *
   * @throws {DkError} If `id` already means another folder.
   */
  adopt(id: string, youDir: string): void {
    this.#checkRoot(id, `${youDir}/${id}`);
    if (!this.youDirs.includes(youDir)) this.#confirmed.clear();
    if (!isLibraryId(id) && !this.#shortIds.has(id)) {
      this.#shortIds.add(id);
      this.#listings.delete(youDir);
    }
    const others = this.youDirs.filter((dir) => dir !== youDir);
    this.youDirs.splice(0, Infinity, youDir, ...others);
  }

  /** Says how to rename a folder that was meant as the library `id`, if there is one. */
  misnamed(id: string): string | undefined {
    const plain = (name: string): string => name.toLowerCase().replace(/[_/]/g, "");
    const meant = [id, id.replace(/_Std$/, ""), id.replace(/Std_Std$/, "")].map(plain);
    const { witness, projectDir } = this.#sources;
    for (const youDir of this.youDirs) {
      const name = witness.modules(youDir)
        .find((entry) => entry.endsWith("/") && meant.includes(plain(entry)));
      if (!name) continue;
      const [from, to] = [name.slice(0, -1), id]
        .map((each) => toSlashes(relative(projectDir, `${youDir}/${each}`)));
      return `The name of a library's folder is its whole id: rename "${from}" to "${to}"`;
    }
  }

  #idsIn(youDir: string): ReadonlySet<string> {
    let ids = this.#listings.get(youDir);
    if (!ids) {
      const folders = this.#sources.witness.modules(youDir).filter((name) => name.endsWith("/"));
      ids = new Set(folders.map((name) => name.slice(0, -1)).filter((id) => this.isId(id)));
      this.#listings.set(youDir, ids);
    }
    return ids;
  }

  /** The ids of the project's own libraries. */
  youIds(): string[] {
    return [...new Set(this.youDirs.flatMap((dir) => [...this.#idsIn(dir)]))];
  }

  /** The ids of all libraries that could be found. */
  ids(): string[] {
    return [...this.youIds(), ...this.#sources.them.ids(), ...Object.keys(BUNDLES)];
  }

  #you(id: string): Library | undefined {
    const [dir, ...others] = this.youDirs.filter((youDir) => this.#idsIn(youDir).has(id))
      .map((youDir) => `${youDir}/${id}`);
    if (!dir) return;
    const { witness, projectDir } = this.#sources;
    const rival = others.find((other) => witness.realPath(other) !== witness.realPath(dir));
    if (rival) throw clash(id, [dir, rival]);
    if (id === "DkRuntime_Std" && witness.modules(dir).includes("State.ml")) {
      throw new DkError(`"${dir}" has the module ${id}.State, which dk links into every program`, {
        hint: "Rename the library, or name only the files or folders that you mean",
      });
    }
    const label = isInside(projectDir, dir) && toSlashes(relative(projectDir, dir));
    return { id, origin: "you", dir, label: `${label || id}/` };
  }

  /** The root folder of the library with this id, if there is one. */
  async find(id: string): Promise<Folder | undefined> {
    if (this.#confirmed.has(id)) return this.#roots.get(id);
    const { them, witness } = this.#sources;
    const label = `${id}/`;
    let library = this.#you(id);
    if (library) this.#checkRoot(id, library.dir!);
    else if (them.has(id)) {
      library = { id, origin: "them", dir: await them.fetch(id), label };
    }
    if (!library) return await this.bundled(id);
    if (!this.#roots.has(id)) {
      this.#roots.set(id, new Folder({ ...library, platform: this.#platform }, witness));
    }
    this.#confirmed.add(id);
    return this.#roots.get(id);
  }

  /** The root folder of a library that ships with dk, even if another library has the same id. */
  async bundled(id: string): Promise<Folder | undefined> {
    const key = `bundled ${id}`;
    if (!this.#roots.has(key) && Object.hasOwn(BUNDLES, id)) {
      const { default: bundle } = await BUNDLES[id]!();
      const library: Library = {
        id,
        origin: "bundled",
        bundle,
        label: `${id}/`,
        platform: this.#platform,
      };
      this.#roots.set(key, new Folder(library, this.#sources.witness));
    }
    return this.#roots.get(key);
  }
}
