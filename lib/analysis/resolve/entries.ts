import { DkError } from "../../base/errors.ts";
import { statIfExists } from "../../base/files.ts";
import { nearest } from "../../base/nearest.ts";
import { basename, dirname, relative, toSlashes } from "../../base/path.ts";
import { isModuleFile, sourceKindOf } from "../../base/source_kinds.ts";
import { compareVersions } from "../../base/versions.ts";
import { moduleNameOf } from "../../ids/accented_name.ts";
import { isLibraryId } from "../../ids/library_id.ts";
import { LIBRARY_OPEN, namespaceOf, parseModuleId } from "../../ids/module_id.ts";
import { isUnitName, moduleNameOfFile } from "../../ids/module_name.ts";
import { termProblem } from "../../ids/package_id.ts";
import { placeInLibrary } from "../../ids/place_in_library.ts";
import { qualifiersOf } from "../variants.ts";
import { Draft, Module } from "./draft.ts";
import type { Folder } from "./folder.ts";
import { explainUnknown, noSuchMember } from "./hints.ts";
import type { GeneratorRun } from "./request.ts";
import type { Universe } from "./universe.ts";

/** Where an analysis starts. Paths are absolute. */
export type EntryPoint =
  /** A module by its full name. */
  | { kind: "id"; id: string }
  /** A script. One with a dotted name, such as `clock.unix.ml`, is an ordinary script too. */
  | { kind: "file"; path: string }
  /** Many scripts, each an entry. A variant or a generator stands for the module that it makes. */
  | { kind: "files"; paths: readonly string[] }
  /**
   * Many sources, all of which the analysis must cover. A file becomes an entry only if no file in
   * a shallower folder depends on it, and no script includes it with `#use`.
   */
  | { kind: "sources"; paths: readonly string[] }
  /** A saved adhoc module, which has no siblings. */
  | { kind: "adhoc"; path: string }
  /** Every module of every You library. */
  | { kind: "project" }
  | GeneratorRun;

/**
 * Makes the module of a script that no other module can name, such as `my-script` or `01_intro.ml`.
 */
function unnamed(folder: Folder, file: { path: string; label: string }): Module {
  const stem = moduleNameOfFile(file.label).replace(/[^\w']/g, "_");
  const id = `${folder.id}.${isUnitName(stem) ? stem : `Script_${stem}`}`;
  const module = new Module(id, folder.library.origin, folder);
  const signature = sourceKindOf(file.label)?.implementation === false;
  module[signature ? "interface" : "implementation"] = new Draft(module, file, signature);
  return module;
}

/** The reason why a file name is not allowed for a script, or `undefined` if it is allowed. */
function nameProblem(name: string): string | undefined {
  const stem = moduleNameOf(name);
  if (stem.startsWith("_")) return "it must start with a letter";
  if (stem.endsWith("__") || isLibraryId(stem)) return termProblem(stem) ?? "it is reserved";
}

/** Finds the modules at which one pass starts. */
class Entries {
  readonly found: Set<Module> = new Set();
  readonly #universe: Universe;
  /** The folders of loose entries by their paths. */
  readonly #folders: Map<string, Folder> = new Map();

  constructor(universe: Universe) {
    this.#universe = universe;
  }

  #add(module: Module | undefined): void {
    if (!module) return;
    if (this.found.size === 0) this.#universe.entryId = module.id;
    this.found.add(module);
    this.#universe.reach(module);
  }

  async #byTerms(library: string, terms: readonly string[]): Promise<Module> {
    const universe = this.#universe, text = [library, ...terms].join(".");
    const root = await universe.libraries.find(library);
    if (!root) {
      throw new DkError(`Cannot find the library ${library}, for ${text}`, {
        hint: explainUnknown(library, universe, { siblings: [] }),
      });
    }
    let target: Module | Folder = root;
    for (const term of terms) {
      if (target instanceof Module) {
        throw new DkError(`${text} is not a script: it would be inside the file of ${target.id}`, {
          hint: `Run ${target.id}`,
        });
      }
      const next = universe.modules.find(target, term);
      if (!next) throw noSuchMember(target, { name: term, members: target.names() });
      target = next;
    }
    if (target instanceof Module) return target;
    throw new DkError(`${text} is a folder, not a script`, {
      hint: `Name one of its modules, such as ${text}.${target.names()[0]}`,
    });
  }

  #realFile(given: string): string {
    const { witness } = this.#universe.request;
    witness.file(given);
    const info = statIfExists(given);
    if (info?.isFile) return witness.realPath(given);
    if (info) {
      throw new DkError(`"${given}" is not a regular file`, {
        hint: `To run the code in a pipe: dk -s ${given} Run`,
      });
    }
    const meant = nearest(basename(given), witness.modules(dirname(given)));
    throw new DkError(`Cannot find the script "${given}"`, {
      hint: meant ? `Did you mean ${meant}?` : "Name an OCaml file, or a module id",
    });
  }

  /**
   * The `Folder` for loose scripts in `dir`. Labels must be unique, so they include the folder's
   * path if it shares a module name with an earlier folder.
   */
  #looseFolder(dir: string): Folder {
    const universe = this.#universe, { witness, projectDir } = universe.request;
    let folder = this.#folders.get(dir);
    if (folder) return folder;
    const names = this.#folders.size > 0 ? witness.modules(dir).filter(isModuleFile) : [];
    const clashes = [...this.#folders.values()].some((other) =>
      other.library.label === "" && names.some((name) => other.claim(moduleNameOf(name)))
    );
    const label = clashes ? `${toSlashes(relative(projectDir, dir)) || "."}/` : "";
    this.#folders.set(dir, folder = universe.looseFolder(dir, label));
    return folder;
  }

  /**
   * The module of a file that exists only in an editor. It resolves names as it will once it is
   * saved, but no other module can refer to it.
   */
  async #unwritten(path: string): Promise<Module> {
    const { libraries } = this.#universe, place = placeInLibrary(path), dir = dirname(path);
    const library = place?.id.split(".")[0];
    if (place) libraries.adopt(library!, place.youDir);
    const root = library && await libraries.find(library);
    const folder = root
      ? folderAt(root, toSlashes(relative(root.path!, dir)))
      : this.#looseFolder(dir);
    return unnamed(folder, { path, label: folder.file(basename(path)).label });
  }

  /** The module of a file. If `isListed`, a variant for another platform has none. */
  async #byFile(given: string, { isListed }: { isListed: boolean }): Promise<Module | undefined> {
    if (this.#universe.request.reader.isOnlyInEditor(given)) return await this.#unwritten(given);
    const universe = this.#universe, path = this.#realFile(given), name = basename(path);
    const stem = moduleNameOf(name), isVariant = isListed && qualifiersOf(name) !== undefined;
    const hasAccents = /[^\0-\x7f]/.test(stem) &&
      compareVersions(universe.packages.toolchain.version, "5.3") < 0;
    const isModule = (isVariant || name.split(".").length === 2) && !hasAccents;
    const place = isModule && (isListed || !stem.endsWith("__")) && placeInLibrary(path);
    if (place) {
      const [library, ...terms] = place.id.split(".");
      universe.libraries.adopt(library!, place.youDir);
      const route = relative(`${place.youDir}/${library}`, dirname(path));
      const folder = folderAt((await universe.libraries.find(library!))!, toSlashes(route));
      if (isVariant && !folder.claim(stem)?.files.length && folder.variantsOf(stem)) {
        return void universe.modules.find(folder, stem);
      }
      return await this.#byTerms(library!, terms);
    }
    const problem = nameProblem(name);
    if (problem) {
      throw new DkError(`Invalid script name "${name}": ${problem}`, {
        place: { path },
        hint: "Rename the file",
      });
    }
    const folder = this.#looseFolder(dirname(path));
    const isVariantHere = isVariant && folder.variantsOf(stem) !== undefined;
    if (isModule && (isVariantHere || folder.claim(stem)?.files.includes(name))) {
      const listed = universe.modules.find(folder, stem);
      if (listed instanceof Module) return listed;
      if (isVariantHere) return;
    }
    return unnamed(folder, { path, label: folder.file(name).label });
  }

  async #addFiles(paths: readonly string[]): Promise<void> {
    for (const path of paths) {
      try {
        this.#add(await this.#byFile(path, { isListed: true }));
      } catch (error) {
        this.#universe.giveUp(error);
      }
    }
  }

  async #addSources(paths: readonly string[]): Promise<void> {
    const universe = this.#universe, covered = new Set<string | undefined>();
    const scripts = paths.filter((path) => !nameProblem(basename(path)) || placeInLibrary(path));
    const byDepth = Map.groupBy(scripts, (path) => toSlashes(path).split("/").length);
    const taken = (): string[] => universe.drafts.flatMap(({ usedFiles }) => usedFiles);
    for (const [, level] of [...byDepth].sort(([a], [b]) => a - b)) {
      await this.#addFiles(level.filter((path) => !covered.has(path)));
      await universe.resolveAll();
      for (const path of taken()) covered.add(path);
      for (const { file, module: { folder } } of universe.drafts) {
        covered.add(file?.path);
        // Reuse the `Folder` that a script has reached, so that its remaining files resolve names
        // in the same way as the files that the script uses.
        if (folder?.library.loose && folder.path && !this.#folders.has(folder.path)) {
          this.#folders.set(folder.path, folder);
        }
      }
    }
    const inside = new Set(taken());
    const used = new Set(universe.drafts.flatMap(({ uses }) => [...uses.keys()]));
    for (const entry of this.found) {
      if (inside.has(entry.implementation?.file?.path!) && !used.has(entry)) {
        universe.leaveOut(entry);
      }
    }
  }

  #addAllIn(folder: Folder, above: string[] = []): void {
    const real = Deno.realPathSync(folder.path!);
    if (above.includes(real)) return;
    const opened = above.length === 0 ? [LIBRARY_OPEN] : [];
    for (const name of new Set([...opened, ...folder.names(), ...folder.namesWithVariants()])) {
      const target = this.#universe.modules.find(folder, name);
      if (target instanceof Module) this.#add(target);
      else if (target) this.#addAllIn(target, [...above, real]);
    }
  }

  async #addGenerator({ path, library, route, waiting }: GeneratorRun): Promise<void> {
    const universe = this.#universe;
    universe.waiting = waiting;
    if (!library.loose && library.origin === "you") {
      universe.libraries.adopt(library.id, dirname(library.dir!));
    }
    const root = library.loose
      ? universe.looseFolder(library.dir, library.label)
      : (await universe.libraries.find(library.id))!;
    const folder = folderAt(root, route), { label } = folder.file(basename(path));
    const module = unnamed(folder, { path, label });
    module.prints = universe.modules.find(folder, moduleNameOf(path)) as Module;
    this.#add(module);
  }

  async add(start: EntryPoint): Promise<void> {
    const { libraries } = this.#universe;
    switch (start.kind) {
      case "id": {
        const id = parseModuleId(start.id);
        return this.#add(await this.#byTerms(id.library, namespaceOf(id)));
      }
      case "file":
        return this.#add(await this.#byFile(start.path, { isListed: false }));
      case "files":
        return await this.#addFiles(start.paths);
      case "sources":
        return await this.#addSources(start.paths);
      case "adhoc": {
        const folder = this.#universe.looseFolder(undefined);
        return this.#add(unnamed(folder, { path: start.path, label: "Adhoc.ml" }));
      }
      case "project":
        for (const id of libraries.youIds()) this.#addAllIn((await libraries.find(id))!);
        return;
      case "generator":
        return await this.#addGenerator(start);
    }
  }
}

function folderAt(root: Folder, route: string): Folder {
  return route.split("/").filter(Boolean).reduce((folder, name) => folder.child(name), root);
}

/** Adds the entry modules to a pass, and the runtime module that every program links. */
export async function reachEntries(
  universe: Universe,
  starts: readonly EntryPoint[],
): Promise<{ entries: Module[]; runtime: Module }> {
  const entries = new Entries(universe);
  for (const start of starts) await entries.add(start);
  const bundled = await universe.libraries.bundled("DkRuntime_Std");
  const runtime = universe.modules.find(bundled!, "State") as Module;
  universe.reach(runtime);
  return { entries: [...entries.found], runtime };
}
