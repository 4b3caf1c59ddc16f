// Merlin reads compiled interfaces from a folder. A `.cmt` names its source by a relative label,
// which Merlin looks for beside the `.cmt`. So a stand-in file is put there for each label, and
// `pathOf` maps it back to the real source.

import { type Source, sourcesOf, type Unit } from "../../analysis/analysis.ts";
import { makeParent, removeIfExists, writeAtomically } from "../../base/files.ts";
import { dirname, isInside, join } from "../../base/path.ts";
import type { ValueStore } from "../../engine/value_store.ts";

/** Nests the folder, so that labels that start with `../` stay inside the stage's root. */
const NESTING = "_/_/_/_/_/_";

/** A folder of compiled units for Merlin. It holds copies, so that gc cannot delete them. */
export class Stage {
  readonly dir: string;
  readonly #root: string;
  /** The hashes of the files in `dir`, by name. */
  readonly #files: Map<string, string> = new Map();
  /** By path, the source that each stand-in is for. */
  readonly #standIns: Map<string, Source> = new Map();

  #changes = 0;

  constructor(root: string) {
    this.#root = root;
    this.dir = join(root, NESTING);
    Deno.mkdirSync(this.dir, { recursive: true });
  }

  /**
   * Copies in the `.cmi`, `.cmt` and `.cmti` files of some units, and removes those of all others.
   */
  sync(compiled: ReadonlyMap<Unit, Record<string, string>>, values: ValueStore): void {
    const spare = new Set(this.#files.keys());
    for (const [unit, outputs] of compiled) {
      for (const extension of ["cmi", "cmt", "cmti"]) {
        const name = `${unit.name}.${extension}`, hash = outputs[extension];
        if (!hash || (this.#files.get(name) !== hash && !values.has(hash))) continue;
        if (this.#files.get(name) !== hash) {
          writeAtomically(join(this.dir, name), values.read(hash));
        }
        if (!this.#files.has(name)) this.#changes++;
        this.#files.set(name, hash);
        spare.delete(name);
      }
      for (const source of sourcesOf(unit)) {
        // Code generated from a lexer or a grammar is labelled with the `.ml` or `.mli` name.
        const made = source.label.replace(/\.ml[ly]$/, source === unit.interface ? ".mli" : ".ml");
        for (const label of new Set([source.label, made])) this.#addStandIn(label, source);
      }
    }
    for (const name of spare) {
      removeIfExists(join(this.dir, name));
      this.#files.delete(name);
      this.#changes++;
    }
  }

  /**
   * A stand-in is empty, unless the source is not on disk and the editor must show the stand-in.
   */
  #addStandIn(label: string, source: Source): void {
    const path = join(this.dir, label), known = this.#standIns.get(path);
    if (!isInside(this.#root, path)) return;
    this.#standIns.set(path, source);
    if (known && (source.path || known.hash === source.hash)) return;
    makeParent(path);
    Deno.writeFileSync(path, source.path ? new Uint8Array() : source.body());
  }

  /**
   * The folders in which Merlin is to look for sources. Merlin caches typing results while its
   * flags stay the same, even if interfaces are added or removed, so the last folder is a dummy
   * whose name changes when that happens.
   */
  get sourceDirs(): string[] {
    const dirs = new Set([...this.#standIns.keys()].map((path) => dirname(path)));
    return [...dirs, join(this.#root, `after-${this.#changes}`)];
  }

  /** The user's file, if `path` is a stand-in for one. */
  pathOf(path: string): string {
    return this.#standIns.get(path)?.path ?? path;
  }
}
