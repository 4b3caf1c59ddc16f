import { DkError } from "../../base/errors.ts";
import type { Witness } from "../../base/witness.ts";
import type { Bundle } from "../../bundled/bundle.ts";
import { isLibraryId } from "../../ids/library_id.ts";
import { modulize } from "../../ids/module_name.ts";
import type { LibraryInfo } from "../analysis.ts";
import { asLabel } from "../body.ts";
import { MAX_FOLDER_DEPTH } from "../limits.ts";
import type { SourceFile } from "../source_reader.ts";

/** Where a library's files are. */
export interface Library extends LibraryInfo {
  /** Its files, if it is not on disk. */
  readonly bundle?: Bundle;
  /** What the labels of its files start with. */
  readonly label: string;
  /** Whether it is only the folder of a script that lies outside any library. */
  readonly loose?: boolean;
}

/** The entries of a folder that claim one module name. */
export interface Claim {
  /** File names such as `rate.ml` and `rate.mli`. */
  readonly files: readonly string[];
  readonly folders: readonly string[];
}

/** A library's root or a folder in it. It is listed when a name is first looked up in it. */
export class Folder {
  readonly library: Library;
  readonly parent?: Folder;
  /** Its package id, such as `AcmeShop_Std.Cart`. */
  readonly id: string;
  /** The way from the library's root: empty, or ending in a slash. */
  readonly route: string;
  readonly #witness: Witness;
  readonly #children: Map<string, Folder> = new Map();
  #claims?: Map<string, { files: string[]; folders: string[] }>;

  constructor(library: Library, witness: Witness, place?: { parent: Folder; name: string }) {
    this.library = library;
    this.#witness = witness;
    this.parent = place?.parent;
    this.id = place ? `${place.parent.id}.${modulize(place.name)}` : library.id;
    this.route = place ? `${place.parent.route}${place.name}/` : "";
    if (this.route.split("/").length > MAX_FOLDER_DEPTH + 1) {
      throw new DkError(`"${this.shown}" is past the limit of ${MAX_FOLDER_DEPTH} nested folders`, {
        hint: "Look for a link that leads back to one of its own parents",
      });
    }
  }

  /** Its path, if it is on disk. */
  get path(): string | undefined {
    return this.library.dir && `${this.library.dir}/${this.route}`.slice(0, -1);
  }

  /** How messages name it. */
  get shown(): string {
    return this.path ?? this.id;
  }

  #list(): string[] {
    const { path, route, library } = this;
    if (path !== undefined) return this.#witness.modules(path || "/");
    const inside = Object.keys(library.bundle ?? {}).filter((name) => name.startsWith(route));
    return [...new Set(inside.map((name) => name.slice(route.length).replace(/\/.*/, "/")))];
  }

  get #claimsByName(): Map<string, Claim> {
    if (this.#claims) return this.#claims;
    this.#claims = new Map();
    for (const entry of this.#list()) {
      const isFolder = entry.endsWith("/");
      const stem = entry.slice(0, isFolder ? -1 : entry.indexOf("."));
      if (!isFolder && entry.indexOf(".") !== entry.lastIndexOf(".")) continue;
      // Beside a loose script, a folder such as `lib` or `unix` is not meant as a module.
      if (isFolder && this.library.loose && stem !== modulize(stem)) continue;
      const name = stem.endsWith("__") ? stem : modulize(stem);
      if (isLibraryId(name)) continue;
      const claim = this.#claims.get(name) ?? { files: [], folders: [] };
      if (isFolder) claim.folders.push(stem);
      else claim.files.push(entry);
      this.#claims.set(name, claim);
    }
    return this.#claims;
  }

  /** The names of its standard modules and folders. */
  names(): string[] {
    return [...this.#claimsByName.keys()].filter((name) =>
      !name.endsWith("__") && this.claim(name)
    );
  }

  /** What claims a name, such as `Rate` or `open__`. A folder with no module claims nothing. */
  claim(name: string): Claim | undefined {
    const claim = this.#claimsByName.get(name);
    if (!claim?.folders.length) return claim;
    const folders = claim.folders.filter((stem) => this.child(stem).#claimsByName.size > 0);
    return folders.length + claim.files.length > 0 ? { files: claim.files, folders } : undefined;
  }

  /** The folder in it whose name on disk is `name`. */
  child(name: string): Folder {
    let child = this.#children.get(name);
    if (!child) {
      child = new Folder(this.library, this.#witness, { parent: this, name });
      this.#children.set(name, child);
    }
    return child;
  }

  file(name: string): SourceFile {
    const { label, bundle } = this.library;
    const place = bundle ? { text: bundle[this.route + name]! } : { path: `${this.path}/${name}` };
    return { label: asLabel(label + this.route + name), ...place };
  }
}
