import { DkError } from "../../base/errors.ts";
import { isInside, relative, toSlashes } from "../../base/path.ts";
import type { Witness } from "../../base/witness.ts";
import { BUNDLES } from "../../bundled/manifest.ts";
import { isLibraryId } from "../../ids/library_id.ts";
import { Folder, type Library } from "./folder.ts";

/** The libraries of other people that a project may use. */
export interface ThemSource {
  has(id: string): boolean;
  ids(): string[];
  /** The library's folder, fetched if need be. */
  fetch(id: string): Promise<string>;
  /** Takes the documentation comment that follows `module _ = id` at `where`. */
  declare(id: string, comment: string, where: string): void | Promise<void>;
}

/** Where libraries are looked for. */
export interface LibrarySources {
  projectDir: string;
  youDirs: readonly string[];
  them: ThemSource;
  witness: Witness;
}

/** Finds libraries by id: You, then Them, then bundled. */
export class Libraries {
  readonly youDirs: string[];
  readonly #sources: LibrarySources;
  readonly #roots: Map<string, Folder> = new Map();
  readonly #listings: Map<string, ReadonlySet<string>> = new Map();

  constructor(sources: LibrarySources) {
    this.#sources = sources;
    this.youDirs = [...sources.youDirs];
  }

  #idsIn(youDir: string): ReadonlySet<string> {
    let ids = this.#listings.get(youDir);
    if (!ids) {
      const folders = this.#sources.witness.modules(youDir).filter((name) => name.endsWith("/"));
      ids = new Set(folders.map((name) => name.slice(0, -1)).filter(isLibraryId));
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
    const rival = others.find((other) => Deno.realPathSync(other) !== Deno.realPathSync(dir));
    if (rival) {
      throw new DkError(`The library ${id} is both "${dir}" and "${rival}"`, {
        hint: "Rename one, merge them, or leave one folder out of the You directories",
      });
    }
    const { projectDir } = this.#sources;
    const label = isInside(projectDir, dir) && toSlashes(relative(projectDir, dir));
    return { id, origin: "you", dir, label: `${label || id}/` };
  }

  /** The root folder of the library with this id, if there is one. */
  async find(id: string): Promise<Folder | undefined> {
    if (this.#roots.has(id)) return this.#roots.get(id);
    const { them, witness } = this.#sources;
    const label = `${id}/`;
    let library = this.#you(id);
    if (!library && them.has(id)) {
      library = { id, origin: "them", dir: await them.fetch(id), label };
    }
    if (!library) return await this.bundled(id);
    this.#roots.set(id, new Folder(library, witness));
    return this.#roots.get(id);
  }

  /** The root folder of a library that ships with dk, whatever else has its id. */
  async bundled(id: string): Promise<Folder | undefined> {
    const key = `bundled ${id}`;
    if (!this.#roots.has(key) && Object.hasOwn(BUNDLES, id)) {
      const { default: bundle } = await BUNDLES[id]!();
      const library: Library = { id, origin: "bundled", bundle, label: `${id}/` };
      this.#roots.set(key, new Folder(library, this.#sources.witness));
    }
    return this.#roots.get(key);
  }
}
