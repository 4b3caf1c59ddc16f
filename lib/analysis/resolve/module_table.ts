import { DkError } from "../../base/errors.ts";
import { sourceKindOf } from "../../base/source_kinds.ts";
import { termProblem } from "../../ids/package_id.ts";
import type { SourceFile } from "../source_reader.ts";
import { Draft, Module } from "./draft.ts";
import type { Claim, Folder } from "./folder.ts";

function problemOf(folder: Folder, name: string, { files, folders }: Claim): Error | undefined {
  const rivals = [
    [...files.slice(0, 1), ...folders.map((stem) => `${stem}/`)],
    files.filter((file) => sourceKindOf(file)!.implementation),
    files.filter((file) => sourceKindOf(file)!.interface),
  ].find(({ length }) => length > 1);
  if (rivals) {
    const [first, second] = rivals.map((entry) => `"${folder.shown}/${entry}"`);
    return new DkError(`Both ${first} and ${second} would be the module ${folder.id}.${name}`, {
      hint: "Rename or remove one of them",
    });
  }
  const broken = !folder.library.loose && name !== "open__" && termProblem(name);
  if (broken) {
    return new DkError(`Invalid module name "${name}": ${broken}`, {
      location: `${folder.shown}/${files[0] ?? folders[0]}`,
      hint: "Rename it",
    });
  }
}

/** Makes each module once. Making one reads nothing. */
export class ModuleTable {
  readonly #inFolders: Map<Folder, Map<string, Module | Folder>> = new Map();
  readonly #ofFolders: Map<Folder, Module> = new Map();
  readonly #generated: Map<string, Module> = new Map();

  /** The file or folder that has this name in `folder`. */
  find(folder: Folder, name: string): Module | Folder | undefined {
    const claim = folder.claim(name);
    if (!claim) return;
    const known = this.#inFolders.get(folder) ?? new Map();
    if (!known.has(name)) this.#inFolders.set(folder, known.set(name, make(folder, name, claim)));
    return known.get(name);
  }

  /** The unit that stands for a whole folder. */
  ofFolder(folder: Folder): Module {
    let module = this.#ofFolders.get(folder);
    if (!module) {
      module = new Module(folder.id, "generated", folder);
      module.implementation = new Draft(module, undefined, false);
      this.#ofFolders.set(folder, module);
    }
    return module;
  }

  /** A module that dk writes, from a text or else from bindings alone. */
  generated(id: string, file?: SourceFile): Module {
    let module = this.#generated.get(id);
    if (!module) {
      module = new Module(id, "generated");
      module.implementation = new Draft(module, file, false);
      this.#generated.set(id, module);
    }
    return module;
  }
}

function make(folder: Folder, name: string, claim: Claim): Module | Folder {
  const problem = problemOf(folder, name, claim);
  if (!problem && claim.folders[0]) return folder.child(claim.folders[0]);
  const module = new Module(`${folder.id}.${name}`, folder.library.origin, folder);
  module.problem = problem;
  for (const file of claim.files) {
    if (sourceKindOf(file)!.interface) {
      module.interface = new Draft(module, folder.file(file), true);
    }
    if (sourceKindOf(file)!.implementation) {
      module.implementation = new Draft(module, folder.file(file), false);
    }
  }
  return module;
}
