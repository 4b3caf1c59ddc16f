// What a module name means once the file and its library's `open__.ml` have had their say: a
// sibling, a library, an implicit module, the standard library, or a package, in that order.

import { DkError } from "../../base/errors.ts";
import { nearest } from "../../base/nearest.ts";
import type { Substitute } from "../../bundled/bundle.ts";
import { SUBSTITUTES } from "../../bundled/manifest.ts";
import { isLibraryId } from "../../ids/library_id.ts";
import { LIBRARY_SIGNATURE } from "../../ids/module_id.ts";
import { KNOWN_MODULES } from "../../toolchain/findlib/package_table.ts";
import { Module, type Site } from "./draft.ts";
import { ExternalShape } from "./external_shape.ts";
import type { Folder } from "./folder.ts";
import { IMPLICIT_MODULES, implicitModule } from "./implicit_modules.ts";
import {
  bind,
  FolderShape,
  type Found,
  isSelf,
  type Name,
  type ShapeHost,
  StdlibView,
  UnitShape,
} from "./module_shapes.ts";
import type { Space } from "../syntax/outline.ts";
import type { Shape } from "./shape.ts";
import type { Libraries } from "./libraries.ts";
import type { PackageNeeds } from "./package_needs.ts";
import type { AnalysisRequest } from "./request.ts";

/** What resolving names asks of the analysis in progress. */
export interface NamesHost extends ShapeHost {
  readonly request: AnalysisRequest;
  readonly libraries: Libraries;
  readonly packages: PackageNeeds;
  /** The id of the first entry. */
  readonly entryId: string;
}

function isBelow(version: string, bound: string): boolean {
  const parts = version.split(/\D+/).map(Number);
  const differences = bound.split(".").map((part, i) => (parts[i] ?? 0) - Number(part));
  return (differences.find((difference) => difference !== 0) ?? 0) < 0;
}

function external(shape: Shape, name: string): Found {
  return { shape, binding: { kind: "alias", space: "module", rest: [name], through: [] } };
}

/** Resolves the names that are free in a source. */
export class Names {
  readonly #universe: NamesHost;
  readonly #substitutes: readonly Substitute[];
  readonly #shapes: Map<Module | Folder | string, Shape> = new Map();
  readonly #redirects: Map<Folder, (Name & { path: string })[]> = new Map();
  readonly #implicit: Map<string, Module> = new Map();

  constructor(universe: NamesHost) {
    this.#universe = universe;
    const { version } = universe.request.toolchain;
    this.#substitutes = SUBSTITUTES.filter(({ versions: [from, below] }) =>
      !isBelow(version, from) && isBelow(version, below)
    );
  }

  /** The shape of a file or folder, the same each time. */
  shapeOf(target: Module | Folder): Shape {
    const universe = this.#universe;
    const shape = this.#shapes.get(target) ??
      (target instanceof Module
        ? new UnitShape(universe, target)
        : new FolderShape(universe, target));
    this.#shapes.set(target, shape);
    return shape;
  }

  #found(target: Module | Folder): Found {
    return {
      shape: this.shapeOf(target),
      binding: target instanceof Module
        ? { kind: "alias", space: "module", module: target, rest: [], through: [] }
        : { kind: "folder", folder: target, members: new Map(), isWhole: false },
    };
  }

  /** The members that a bundled library's `lib__.ml` gives it. */
  async #redirectsOf(folder: Folder): Promise<(Name & { path: string })[]> {
    if (!folder.library.bundle || !folder.claim(LIBRARY_SIGNATURE)) return [];
    if (!this.#redirects.has(folder)) {
      const file = folder.file(`${LIBRARY_SIGNATURE}.ml`);
      const { outline } = await this.#universe.request.reader.read(file, false);
      const redirects = outline.items.flatMap((item) =>
        item.kind === "bind" && item.term.kind === "path" ? [{ ...item, path: item.term.path }] : []
      );
      this.#redirects.set(folder, redirects);
    }
    return this.#redirects.get(folder)!;
  }

  async membersOf(folder: Folder): Promise<Name[]> {
    const files = folder.names().map((name): Name => ({ name, space: "module" }));
    return [...files, ...await this.#redirectsOf(folder)];
  }

  /** What a name means inside a folder. */
  async inFolder(folder: Folder, { name, space }: Name, site: Site): Promise<Found | undefined> {
    const target = space === "module" && this.#universe.modules.find(folder, name);
    if (target) return this.#found(target);
    const redirects = await this.#redirectsOf(folder);
    const path = redirects.find((r) => r.name === name && r.space === space)?.path;
    return path ? await this.#follow(path, { folder, space }, site) : undefined;
  }

  /** Follows a path that dk itself wrote, starting in `folder` or else among the libraries. */
  async #follow(path: string, at: { folder?: Folder; space: Space }, site: Site): Promise<Found> {
    const names = path.split(".");
    if (names[0] === "Stdlib" && names.length > 1) {
      const substitute = await this.substitute(names[1]!, site);
      if (substitute && names.length === 2) return substitute;
    }
    const first = names.shift()!;
    const target = (at.folder && this.#universe.modules.find(at.folder, first)) ??
      await this.#universe.libraries.bundled(first);
    let found = target ? this.#found(target) : await this.#compiled(first, site);
    for (const [i, name] of names.entries()) {
      if (!found) break;
      const { shape, binding } = found, space = i === names.length - 1 ? at.space : "module";
      if (binding.kind === "folder") {
        found = await this.inFolder(binding.folder, { name, space }, site);
      } else if (binding.kind === "alias") {
        const [rest, through] = [[...binding.rest, name], [...binding.through, shape]];
        const member = await shape.step(name, space, site);
        found = { shape: member, binding: { ...binding, space, rest, through } };
      }
    }
    if (found) return found;
    throw new DkError(`Cannot find the module ${path}, which ${at.folder?.id ?? "dk"} stands for`, {
      location: site.draft.locate(site.line),
      hint: `Install the package that provides ${first}`,
    });
  }

  /** The bundled module that `site` must see in place of a standard one, if any. */
  async substitute(name: string, site: Site): Promise<Found | undefined> {
    const { draft } = site;
    const substitute = this.#substitutes.find(({ module, by, members }) =>
      module === name && !by.startsWith(`${draft.module.library}.`) &&
      (!members || draft.isShared || members.some((member) => draft.names.has(member)))
    );
    if (!substitute) return;
    const { by, unlessInstalled: kept } = substitute, { packages } = this.#universe;
    if (!kept || !packages.toolchain.packages.has(kept)) {
      return await this.#follow(by, { space: "module" }, site);
    }
    return external(
      new ExternalShape(packages, { path: name, space: "module", packageName: kept }),
      name,
    );
  }

  async #compiled(name: string, site: Site): Promise<Found | undefined> {
    const substitute = await this.substitute(name, site);
    if (substitute) return substitute;
    let shape = this.#shapes.get(name);
    if (!shape) {
      const { packages } = this.#universe, { stdlibModules, stdlibUnits } = packages.toolchain;
      const isStandard = stdlibModules.has(name) ||
        (/^(Stdlib|Camlinternal)/.test(name) && stdlibUnits.has(name));
      const packageName = isStandard ? undefined : packages.providerOf(name);
      if (!isStandard && !packageName) return;
      shape = new ExternalShape(packages, { path: name, space: "module", packageName });
      this.#shapes.set(name, shape);
    }
    return external(shape, name);
  }

  async #implicitModule(name: string, { library, folder }: Module): Promise<Module> {
    const key = `${library}.${name}`;
    if (!this.#implicit.has(key)) {
      const { request: { witness }, entryId, modules } = this.#universe;
      const context = { library, libraryDir: folder?.library.dir, entryId, witness };
      const { text, perLibrary } = await implicitModule(name, context);
      const id = perLibrary ? `${key}__` : `DkRuntime_Std.${name}`;
      this.#implicit.set(key, modules.generated(id, { label: `${name}.ml`, text }));
    }
    return this.#implicit.get(key)!;
  }

  /** The module that a free name means at `site`, which sees the siblings in `folders`. */
  async find(name: string, site: Site, folders: readonly Folder[]): Promise<Shape | undefined> {
    const { bindings, module } = site.draft, { modules, libraries } = this.#universe;
    for (const folder of folders) {
      const target = modules.find(folder, name);
      const found = target && this.#found(target);
      if (found && !isSelf(found, site)) return bind(bindings, name, found);
    }
    const isOurs = module.origin === "bundled" || module.origin === "generated";
    const target = isLibraryId(name)
      ? await (isOurs ? libraries.bundled(name) : libraries.find(name))
      : IMPLICIT_MODULES.has(name) && await this.#implicitModule(name, module);
    if (target) return bind(bindings, name, this.#found(target));
    const found = await this.#compiled(name, site);
    if (found?.binding.kind === "alias" && found.binding.module) return bind(bindings, name, found);
    return found && name === "Stdlib" ? new StdlibView(this.#universe, found.shape) : found?.shape;
  }

  /** Says where a name was looked for, and what may have been meant. */
  explainUnknown(name: string, folders: readonly Folder[]): string {
    const { libraries, packages } = this.#universe;
    const meant = nearest(name, [
      ...folders.flatMap((folder) => folder.names()),
      ...libraries.ids(),
      ...IMPLICIT_MODULES,
      ...packages.toolchain.stdlibModules,
      ...KNOWN_MODULES,
    ]);
    const places = isLibraryId(name)
      ? [...libraries.youDirs.map((dir) => `"${dir}"`), "the Them libraries", "the bundled ones"]
      : [...folders.flatMap(({ path }) => path ? `"${path}"` : []), "the standard library"];
    const cure = isLibraryId(name)
      ? 'Add its folder to a You directory, or name it under "libraries" in dkproject.jsonc'
      : `Add ${name}.ml, or name its package with #require or under "packages" in dkproject.jsonc`;
    return `dk looked for ${name} in ${places.join(", ")} and the packages\n` +
      (meant ? `Did you mean ${meant}?` : cure);
  }

  async noSuchMember(folder: Folder, name: string, site?: Site): Promise<DkError> {
    const names = (await this.membersOf(folder)).map((member) => member.name);
    const meant = nearest(name, names);
    const looked = folder.path ? `dk looked for ${name}.ml and ${name}/ in "${folder.path}"\n` : "";
    const listed = names.slice(0, 12).join(", ") + (names.length > 12 ? " and more" : "");
    return new DkError(`Cannot find the module ${folder.id}.${name}`, {
      location: site?.draft.locate(site.line),
      hint: looked + (meant ? `Did you mean ${meant}?` : `${folder.id} has ${listed || "nothing"}`),
    });
  }
}
