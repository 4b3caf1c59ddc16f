// Resolves a module name that neither the file nor its library's `open__.ml` defines. In order, it
// may be a sibling, a library, an implicit module, the standard library, a module nearby, or a
// package.

import { DkError } from "../../base/errors.ts";
import { compareVersions } from "../../base/versions.ts";
import type { Substitute } from "../../bundled/bundle.ts";
import { SUBSTITUTES } from "../../bundled/manifest.ts";
import { LIBRARY_SIGNATURE } from "../../ids/module_id.ts";
import { type Draft, Module, type Site } from "./draft.ts";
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
import { Nearby } from "./nearby.ts";
import type { Shape } from "./shape.ts";
import { UnusableShape } from "./unusable_library.ts";

function external(shape: Shape, name: string): Found {
  return { shape, binding: { kind: "alias", space: "module", rest: [name], through: [] } };
}

/** Resolves the names that are free in a source. */
export class Names {
  readonly nearby: Nearby;
  /** The names that were found in the package compiler-libs, each at its first mention. */
  readonly fromCompiler: Map<string, Site> = new Map();
  readonly #universe: ShapeHost;
  readonly #substitutes: readonly Substitute[];
  readonly #shapes: Map<Module | Folder | string, Shape> = new Map();
  readonly #redirects: Map<Folder, (Name & { path: string })[]> = new Map();
  readonly #implicit: Map<string, Module> = new Map();
  /** The error for each library that could not be found or fetched, by id. */
  readonly #unusable: Map<string, DkError> = new Map();
  #hasStandIn = false;

  constructor(universe: ShapeHost) {
    this.#universe = universe;
    this.nearby = new Nearby(universe);
    const { version } = universe.request.toolchain;
    this.#substitutes = SUBSTITUTES.filter(({ versions: [from, below] }) =>
      compareVersions(version, from) >= 0 && compareVersions(version, below) < 0
    );
  }

  /** The shape of a file or folder. Cached, so that shapes can be compared by identity. */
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
        : {
          kind: "folder",
          folder: target,
          unit: this.#universe.modules.ofFolder(target),
          members: new Map(),
          isWhole: false,
        },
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
    const files = [...folder.names(), ...folder.exportsLowerCase ? folder.lowerCaseNames() : []]
      .map((name): Name => ({
        name,
        space: "module",
      }));
    return [...files, ...await this.#redirectsOf(folder)];
  }

  /** What a name means inside a folder. */
  async inFolder(folder: Folder, { name, space }: Name, site: Site): Promise<Found | undefined> {
    const target = space === "module" &&
      (this.#universe.modules.find(folder, name) ?? folder.lowerCase(name));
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
      location: site.draft.placeAt(site.line),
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

  #isStandard(name: string): boolean {
    const { stdlibModules, stdlibUnits } = this.#universe.packages.toolchain;
    return stdlibModules.has(name) ||
      (/^(Stdlib|Camlinternal)/.test(name) && stdlibUnits.has(name));
  }

  async #compiled(name: string, site: Site): Promise<Found | undefined> {
    const substitute = await this.substitute(name, site);
    if (substitute) return substitute;
    let shape = this.#shapes.get(name);
    if (!shape) {
      const { packages } = this.#universe, isStandard = this.#isStandard(name);
      const packageName = isStandard ? undefined : packages.providerOf(name);
      if (!isStandard && !packageName) return;
      if (packageName?.startsWith("compiler-libs")) this.fromCompiler.set(name, site);
      if (/^(Toploop|Topmain|Opttoploop|UTop)/.test(name)) this.meanRealToplevel();
      shape = new ExternalShape(packages, { path: name, space: "module", packageName });
      this.#shapes.set(name, shape);
    }
    return external(shape, name);
  }

  /** Records that the program embeds a toplevel, so that `Topdirs` needs no stand-in. */
  meanRealToplevel(): void {
    const { findings } = this.#universe;
    if (!findings.embedsToplevel && this.#hasStandIn) this.#universe.repeat();
    findings.embedsToplevel = true;
  }

  /** Binds `Topdirs` or `Topfind` to a generated stand-in module with the source `text`. */
  standIn(name: string, text: string, { bindings }: Draft): Shape {
    this.#hasStandIn = true;
    const file = { label: `${name}.ml`, text };
    const module = this.#universe.modules.generated(`DkRuntime_Std.${name}`, file);
    return bind(bindings, name, this.#found(module));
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

  async #library(id: string, site: Site): Promise<Shape | undefined> {
    const { libraries } = this.#universe, { draft, line, isDeferred } = site, { bindings } = draft;
    const isOurs = draft.module.origin === "bundled" || draft.module.origin === "generated";
    try {
      const root = await (isOurs ? libraries.bundled(id) : libraries.find(id));
      return root && bind(bindings, id, this.#found(root));
    } catch (cause) {
      if (!(cause instanceof DkError)) throw cause;
      const { message, hint, output, location, place = draft.placeAt(line) } = cause;
      const error = this.#unusable.get(id) ??
        new DkError(message, { hint, output, location, place });
      this.#unusable.set(id, error);
      if (isDeferred) return new UnusableShape(error, { bindings, name: id });
      throw error;
    }
  }

  /**
   * The user's non-sibling module of this name, unless a standard or package module wins over it.
   */
  async #near(
    name: string,
    site: Site,
    folders: readonly Folder[],
  ): Promise<Module | Folder | undefined> {
    const target = this.nearby.find(name, site, folders);
    if (!target) return;
    const isStandard = this.#isStandard(name) || this.#substitutes.some((s) => s.module === name);
    const packageName = isStandard ? undefined : this.#universe.packages.providerOf(name);
    if (!isStandard && !packageName) return target;
    if (await this.nearby.wins(target, { name, packageName, site })) return target;
  }

  /** Resolves a free name at `site`. `folders` are where the source's siblings are. */
  async find(name: string, site: Site, folders: readonly Folder[]): Promise<Shape | undefined> {
    const { bindings, module } = site.draft, { modules, libraries } = this.#universe;
    for (const folder of folders) {
      const target = modules.find(folder, name);
      const found = target && this.#found(target);
      if (found && !isSelf(found, site)) return bind(bindings, name, found);
    }
    if (libraries.isId(name)) {
      const library = await this.#library(name, site);
      if (library) return library;
    } else if (IMPLICIT_MODULES.has(name)) {
      return bind(bindings, name, this.#found(await this.#implicitModule(name, module)));
    }
    const near = await this.#near(name, site, folders);
    if (near) return bind(bindings, name, this.#found(near));
    const found = await this.#compiled(name, site);
    if (found?.binding.kind === "alias" && found.binding.module) return bind(bindings, name, found);
    return found && name === "Stdlib" ? new StdlibView(this.#universe, found.shape) : found?.shape;
  }
}
