// The shapes of the program's own files and folders.

import type { DraftBinding, DraftBindings, Module, Site } from "./draft.ts";
import type { Folder } from "./folder.ts";
import type { Pass } from "./pass.ts";
import type { Space } from "../syntax/outline.ts";
import { noSuchMember } from "./hints.ts";
import { LazyShape, Shape } from "./shape.ts";

/** What a name resolved to, and the binding that defines it in a header. */
export interface Found {
  readonly shape: Shape;
  readonly binding: DraftBinding;
}

/** A module or a module type, by its name. */
export interface Name {
  readonly name: string;
  readonly space: Space;
}

/** What these shapes ask of the analysis in progress. */
export interface ShapeHost extends Pass {
  readonly names: {
    membersOf(folder: Folder): Promise<Name[]>;
    inFolder(folder: Folder, name: Name, site: Site): Promise<Found | undefined>;
    substitute(name: string, site: Site): Promise<Found | undefined>;
  };
}

/** Defines `name` in a header, and gives the shape through which its source sees it. */
export function bind(bindings: DraftBindings, name: string, found: Found): Shape {
  const binding = bindings.get(name) ?? found.binding;
  bindings.set(name, binding);
  return found.shape instanceof FolderShape && binding.kind === "folder"
    ? new FolderView(found.shape, binding)
    : found.shape;
}

/** A file. Its members are those of its interface, if it has one. */
export class UnitShape extends LazyShape {
  readonly #universe: ShapeHost;
  readonly #module: Module;

  constructor(universe: ShapeHost, module: Module) {
    super();
    this.#universe = universe;
    this.#module = module;
  }

  override reach(site: Site): void {
    this.#universe.reach(this.#module, site);
  }

  override async member(name: string, space: Space, site: Site): Promise<Shape | undefined> {
    const member = await super.member(name, space, site);
    if (member && space === "module") site.holders?.push(this);
    return member;
  }

  override demand(hook: string): void {
    this.#module.demanded.add(hook);
  }

  protected override force(): Promise<Shape> {
    if (this.#module.problem) throw this.#module.problem;
    return this.#universe.resolve((this.#module.interface ?? this.#module.implementation)!);
  }
}

/** A folder as a whole: a unit of its own, which has an alias for each member. */
export class FolderShape extends Shape {
  readonly universe: ShapeHost;
  readonly folder: Folder;

  constructor(universe: ShapeHost, folder: Folder) {
    super();
    this.universe = universe;
    this.folder = folder;
  }

  override reach(site: Site): void {
    this.universe.reach(this.universe.modules.ofFolder(this.folder), site);
  }

  override async member(name: string, space: Space): Promise<Shape | undefined> {
    if (!this.folder.exportsLowerCase && this.folder.lowerCase(name)) return;
    const { implementation } = this.universe.modules.ofFolder(this.folder);
    const within = { draft: implementation!, line: 0 };
    return (await this.universe.names.inFolder(this.folder, { name, space }, within))?.shape;
  }

  override async modules(): Promise<string[]> {
    const members = await this.universe.names.membersOf(this.folder);
    return members.filter(({ space }) => space === "module").map(({ name }) => name);
  }

  override isDeferred(): Promise<boolean> {
    return Promise.resolve(true);
  }
}

/** A folder as one source sees it. The source's header lists only the members that it mentions. */
class FolderView extends Shape {
  readonly #whole: FolderShape;
  readonly #binding: DraftBinding & { kind: "folder" };

  constructor(whole: FolderShape, binding: DraftBinding & { kind: "folder" }) {
    super();
    this.#whole = whole;
    this.#binding = binding;
  }

  async #find(name: string, space: Space, site: Site): Promise<Found | undefined> {
    const { universe, folder } = this.#whole;
    return await universe.names.inFolder(folder, { name, space }, site);
  }

  override async member(name: string, space: Space, site: Site): Promise<Shape | undefined> {
    const { folder } = this.#whole;
    if (!folder.exportsLowerCase && folder.lowerCase(name)) return;
    const found = await this.#find(name, space, site);
    if (!found || isSelf(found, site)) return;
    return bind(this.#binding.members, name, found);
  }

  override async step(name: string, space: Space, site: Site): Promise<Shape> {
    const found = await this.#find(name, space, site);
    if (found) return bind(this.#binding.members, name, found);
    const { universe, folder } = this.#whole;
    const members = (await universe.names.membersOf(folder)).map((member) => member.name);
    site.draft.lacksVariant ||= folder.variantsOf(name) !== undefined;
    throw noSuchMember(folder, { name, members, location: site.draft.placeAt(site.line) });
  }

  override modules(): Promise<string[]> {
    return this.#whole.modules();
  }

  override whole(): Shape {
    this.#binding.isWhole = true;
    return this.#whole;
  }
}

/** Tells whether a name would mean the very file that mentions it. */
export function isSelf({ binding }: Found, site: Site): boolean {
  const { module } = site.draft;
  return binding.kind === "alias" && binding.module !== undefined &&
    (binding.module === module || binding.module === module.prints);
}

/** `Stdlib` as one source sees it, with the substitutes that the source needs. */
export class StdlibView extends LazyShape {
  readonly #universe: ShapeHost;
  readonly #real: Shape;

  constructor(universe: ShapeHost, real: Shape) {
    super();
    this.#universe = universe;
    this.#real = real;
  }

  async #substitute(name: string, space: Space, site: Site): Promise<Shape | undefined> {
    const found = space === "module" && await this.#universe.names.substitute(name, site);
    if (!found) return;
    const { bindings } = site.draft;
    const binding = bindings.get("Stdlib") ??
      { kind: "structure", includes: "Stdlib", members: new Map() };
    bindings.set("Stdlib", binding);
    return binding.kind === "structure" ? bind(binding.members, name, found) : undefined;
  }

  override async member(name: string, space: Space, site: Site): Promise<Shape | undefined> {
    return await this.#substitute(name, space, site) ?? await super.member(name, space, site);
  }

  override async step(name: string, space: Space, site: Site): Promise<Shape> {
    return await this.#substitute(name, space, site) ?? await this.#real.step(name, space, site);
  }

  override whole(): Shape {
    return this.#real;
  }

  protected override force(): Promise<Shape> {
    return Promise.resolve(this.#real);
  }
}
