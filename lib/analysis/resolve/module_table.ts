import { DkError } from "../../base/errors.ts";
import { sourceKindOf } from "../../base/source_kinds.ts";
import { withoutLooseLibrary } from "../../ids/library_id.ts";
import { termProblem } from "../../ids/package_id.ts";
import type { SourceFile } from "../source_reader.ts";
import { qualifiersOf, type System, SYSTEMS } from "../variants.ts";
import { Draft, Module } from "./draft.ts";
import { chooseFiles, type Claim, type Folder } from "./folder.ts";

function problemOf(folder: Folder, name: string, { files, folders }: Claim): Error | undefined {
  const rivals = files.length + folders.length > 1 && [
    [...files.slice(0, 1), ...folders.map((stem) => `${stem}/`)],
    files.filter((file) => sourceKindOf(file)!.implementation),
    files.filter((file) => sourceKindOf(file)!.interface),
  ].find(({ length }) => length > 1);
  if (rivals) {
    const [first, second] = rivals.map((entry) => `${folder.shown}/${entry}`);
    const id = withoutLooseLibrary(`${folder.id}.${name}`);
    const { system, ocaml } = folder.platform;
    const both = `${rivals[0]!.split(".", 1)[0]}.${system}.ocaml${ocaml}.ml`;
    return new DkError(`Both "${first}" and "${second}" would be the module ${id}`, {
      place: { path: first! },
      hint: rivals.every(qualifiersOf)
        ? `Neither variant is the more specific. Rename or remove one, or add ${both}`
        : "Rename or remove one of them",
    });
  }
  const broken = !folder.library.loose && name !== "open__" && termProblem(name);
  if (broken) {
    return new DkError(`Invalid module name "${name}": ${broken}`, {
      location: { path: `${folder.shown}/${files[0] ?? folders[0]}` },
      hint: "Rename it",
    });
  }
}

function make(folder: Folder, name: string, claim: Claim): Module | Folder {
  const problem = problemOf(folder, name, claim);
  if (!problem && claim.folders[0]) return folder.child(claim.folders[0]);
  const module = new Module(`${folder.id}.${name}`, folder.library.origin, folder);
  module.problem = problem;
  for (const entry of claim.files) {
    const kind = sourceKindOf(entry)!;
    const file = { ...folder.file(entry), producer: qualifiersOf(entry)?.producer };
    module.isGrammar ||= kind.language === "grammar";
    if (kind.interface) module.interface = new Draft(module, file, true);
    if (kind.implementation) module.implementation = new Draft(module, file, false);
  }
  const plain = claim.files.find((file) => sourceKindOf(file)!.implementation);
  if (plain && !qualifiersOf(plain) && claim.variants.length > 0 && module.origin === "you") {
    module.warning = {
      place: { path: `${folder.shown}/${plain}` },
      message: `This file is the module ${name}, so dk ignores ${claim.variants.join(", ")}`,
    };
  }
  return module;
}

/** Creates and caches the `Module` objects of a pass. Creating one reads no source. */
export class ModuleTable {
  readonly #inFolders: Map<Folder, Map<string, Module | Folder | undefined>> = new Map();
  readonly #ofFolders: Map<Folder, Module> = new Map();
  readonly #generated: Map<string, Module> = new Map();
  /** The claims with variants that were looked up, each with its folder. */
  readonly #variants: Map<Claim, Folder> = new Map();

  /** The file or folder that has this name in `folder`. */
  find(folder: Folder, name: string): Module | Folder | undefined {
    let known = this.#inFolders.get(folder);
    if (!known) this.#inFolders.set(folder, known = new Map());
    if (known.has(name)) return known.get(name);
    const variants = folder.variantsOf(name), claim = folder.claim(name);
    if (variants) this.#variants.set(variants, folder);
    return known.set(name, claim && make(folder, name, claim)).get(name);
  }

  /**
   * The other systems to analyse in order to cover all the user's variants of the names looked up.
   */
  otherSystems(): System[] {
    const own = [...this.#variants].filter(([, { library }]) => library.origin === "you");
    const filesFor = (system?: System): string[] =>
      own.flatMap(([claim, { platform, shown }]) =>
        chooseFiles(claim, { ...platform, system: system ?? platform.system })
          .map((file) => `${shown}/${file}`)
      );
    const seen = new Set(filesFor());
    return SYSTEMS.filter((system) => {
      const { size } = seen;
      for (const file of filesFor(system)) seen.add(file);
      return seen.size > size;
    });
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
