import { DkError } from "../../base/errors.ts";
import { HOST_ABI } from "../../base/host.ts";
import { sourceKindOf } from "../../base/source_kinds.ts";
import type { Witness } from "../../base/witness.ts";
import type { Bundle } from "../../bundled/bundle.ts";
import { isLibraryId, withoutLooseLibrary } from "../../ids/library_id.ts";
import { moduleNameOf } from "../../ids/accented_name.ts";
import type { LibraryInfo } from "../analysis.ts";
import { asLabel } from "../body.ts";
import { isForbidden } from "../is_forbidden.ts";
import { MAX_FOLDER_DEPTH } from "../limits.ts";
import type { SourceFile } from "../source_reader.ts";
import { bestVariants, type Platform, qualifiersOf, systemOf } from "../variants.ts";

/** Where a library's files are. */
export interface Library extends LibraryInfo {
  /** Its files, if it is not on disk. */
  readonly bundle?: Bundle;
  /** The prefix of the labels of its files. */
  readonly label: string;
  /** Whether it is only the folder of a script that lies outside any library. */
  readonly loose?: boolean;
  /** The platform for which its variants are chosen. The default is this machine. */
  readonly platform?: Platform;
}

/** The entries of a folder that claim one module name. */
export interface Claim {
  /** File names such as `rate.ml` and `rate.mli`, or the variants that were chosen. */
  readonly files: readonly string[];
  readonly folders: readonly string[];
  /** All its dotted files, such as `rate.unix.ml`, whether chosen or not. */
  readonly variants: readonly string[];
}

type Entries = { files: string[]; folders: string[]; variants: string[] };

/** Folders that hold no modules of the user's, whatever is in them. */
const NOT_A_MODULE = /^(target|node_modules)$|__$/;

/**
 * The files of a claim that apply on a platform. A plain file or a folder wins over all variants.
 */
export function chooseFiles(claim: Claim, platform: Platform): readonly string[] {
  const { folders, variants } = claim;
  const plain = claim.files.filter((file) => !variants.includes(file));
  const implementsIt = (file: string): boolean => sourceKindOf(file)!.implementation;
  if (variants.length === 0 || folders.length > 0 || plain.some(implementsIt)) return plain;
  const interfaces = plain.length > 0
    ? plain
    : bestVariants(variants.filter((file) => !implementsIt(file)), platform);
  return [...bestVariants(variants.filter(implementsIt), platform), ...interfaces];
}

/** A library's root or a folder in it. It is listed when a name is first looked up in it. */
export class Folder {
  readonly library: Library;
  readonly parent?: Folder;
  /** Its package id, such as `AcmeShop_Std.Cart`. */
  readonly id: string;
  /** The path from the library's root: empty, or ending in a slash. */
  readonly route: string;
  readonly #witness: Witness;
  readonly #children: Map<string, Folder> = new Map();
  /**
   * Outside a library: the lower-case subfolders, by module name. They are not among the claims.
   */
  readonly #lowerCase: Map<string, string> = new Map();
  #claims?: Map<string, Claim>;

  constructor(library: Library, witness: Witness, place?: { parent: Folder; name: string }) {
    this.library = library;
    this.#witness = witness;
    this.parent = place?.parent;
    this.id = place ? `${place.parent.id}.${moduleNameOf(place.name)}` : library.id;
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

  /** Its id as messages give it. */
  get shownId(): string {
    return withoutLooseLibrary(this.id);
  }

  get platform(): Platform {
    return this.library.platform ?? { system: systemOf(HOST_ABI) };
  }

  #list(): string[] {
    const { path, route, library } = this;
    if (path !== undefined) return this.#witness.modules(path || "/");
    const inside = Object.keys(library.bundle ?? {}).filter((name) => name.startsWith(route));
    return [...new Set(inside.map((name) => name.slice(route.length).replace(/\/.*/, "/")))];
  }

  get #claimsByName(): Map<string, Claim> {
    if (this.#claims) return this.#claims;
    const claims = new Map<string, Entries>();
    for (const entry of this.#list()) {
      const isFolder = entry.endsWith("/");
      const stem = entry.slice(0, isFolder ? -1 : entry.indexOf("."));
      const name = stem.endsWith("__") ? stem : moduleNameOf(stem);
      const isDotted = entry.indexOf(".") !== entry.lastIndexOf(".");
      if (isLibraryId(name) || (isDotted && !qualifiersOf(entry))) continue;
      // Beside a loose script, a folder such as `lib` or `unix` hides no other module.
      if (isFolder && this.library.loose && /^\p{Ll}/u.test(stem)) {
        if (!NOT_A_MODULE.test(stem)) this.#lowerCase.set(name, stem);
        continue;
      }
      const claim = claims.get(name) ?? { files: [], folders: [], variants: [] };
      if (isFolder) claim.folders.push(stem);
      else claim[isDotted ? "variants" : "files"].push(entry);
      claims.set(name, claim);
    }
    return this.#claims = claims;
  }

  /** The module names of its files and subfolders, except special ones such as `open__`. */
  names(): string[] {
    return [...this.#claimsByName.keys()].filter((name) =>
      !name.endsWith("__") && this.claim(name)
    );
  }

  /** The entries for a name, if it has any variants, even if none is for this platform. */
  variantsOf(name: string): Claim | undefined {
    const claim = this.#claimsByName.get(name);
    return claim?.variants.length ? claim : undefined;
  }

  /** The names that have variants. */
  namesWithVariants(): string[] {
    return [...this.#claimsByName.keys()].filter((name) => this.variantsOf(name));
  }

  /** What claims a name, such as `Rate` or `open__`. A folder with no module claims nothing. */
  claim(name: string): Claim | undefined {
    const claim = this.#claimsByName.get(name);
    if (!claim || claim.folders.length + claim.variants.length === 0) return claim;
    const folders = claim.folders.filter((stem) => this.child(stem).#claimsByName.size > 0);
    const files = chooseFiles({ ...claim, folders }, this.platform);
    return folders.length + files.length > 0 ? { ...claim, files, folders } : undefined;
  }

  #holdsOcaml(depth: number): boolean {
    try {
      if (!this.#witness.mayRead(this.path!)) return false;
      return this.names().length > 0 || depth > 0 &&
          [...this.#lowerCase.values()].some((stem) => this.child(stem).#holdsOcaml(depth - 1));
    } catch (error) {
      // The script may well mean a package, so an unreadable folder of that name is no error.
      if (isForbidden(error)) return false;
      throw error;
    }
  }

  /** Whether it can be listed, and has a module in it or in a folder not far below. */
  get holdsOcaml(): boolean {
    return this.path !== undefined && this.#holdsOcaml(2);
  }

  /** Outside a library: the lower-case folder that has this module name, if it holds OCaml. */
  lowerCase(name: string): Folder | undefined {
    const stem = !this.claim(name) && this.#lowerCase.get(name);
    return stem && this.child(stem).holdsOcaml ? this.child(stem) : undefined;
  }

  /**
   * Whether its {@linkcode lowerCase} subfolders are ordinary members. Where no folder on the route
   * is lower-case, only a dotted path can name them, so that an `open` shadows no other module.
   */
  get exportsLowerCase(): boolean {
    return /(^|\/)\p{Ll}/u.test(this.route);
  }

  /** The module names of its {@linkcode lowerCase} folders. */
  lowerCaseNames(): string[] {
    return this.#claimsByName && [...this.#lowerCase.keys()].filter((name) => this.lowerCase(name));
  }

  /** The subfolder whose name on disk is `name`. */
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
