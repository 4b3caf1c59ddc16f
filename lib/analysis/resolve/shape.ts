// A shape is what the analysis knows of a module: which modules and module types it holds. Shapes
// are lazy, because to find a member may mean reading a file or asking the compiler, and a file
// that nothing needs must never be read.

import type { Space } from "../syntax/outline.ts";
import type { Reachable, Site } from "./draft.ts";

/** What a functor takes and gives. */
export interface Arrow {
  readonly parameter: Shape;
  readonly result: Shape;
}

/** The base class of shapes. On its own it stands for a module of which nothing is known. */
export class Shape {
  /**
   * Records that `site` mentions this module, and so depends on the file or package providing it.
   */
  reach(_site: Site): void {}

  /** Notes that `site` reads one of the hooks from this module. */
  demand(_hook: string): void {}

  /** The member of that name, if it has one. */
  member(_name: string, _space: Space, _site: Site): Promise<Shape | undefined> {
    return Promise.resolve(undefined);
  }

  /** Follows one step of a dotted path. An unknown member is opaque, and left to the compiler. */
  async step(name: string, space: Space, site: Site): Promise<Shape> {
    return await this.member(name, space, site) ?? OPAQUE;
  }

  /** The names of its member modules, or `undefined` if it may have others. */
  modules(): Promise<string[] | undefined> {
    return Promise.resolve(undefined);
  }

  /** Which of the hooks it defines. */
  hooks(): Promise<string[]> {
    return Promise.resolve([]);
  }

  arrow(): Promise<Arrow | undefined> {
    return Promise.resolve(undefined);
  }

  /** Whether it holds modules that are linked only if something reaches them. */
  isDeferred(): Promise<boolean> {
    return Promise.resolve(false);
  }

  /** The shape behind any aliases, which is the same for all names of one module. */
  get target(): Shape {
    return this;
  }

  /** The shape to keep when the module is used as a whole, not just looked into. */
  whole(): Shape {
    return this;
  }
}

/** The shape of a module whose members cannot be known. */
export const OPAQUE: Shape = new Shape();

/** A shape that is worked out when it is first looked into. */
export abstract class LazyShape extends Shape {
  protected abstract force(): Promise<Shape>;

  override async member(name: string, space: Space, site: Site): Promise<Shape | undefined> {
    return await (await this.force()).member(name, space, site);
  }

  override async modules(): Promise<string[] | undefined> {
    return await (await this.force()).modules();
  }

  override async hooks(): Promise<string[]> {
    return await (await this.force()).hooks();
  }

  override async arrow(): Promise<Arrow | undefined> {
    return await (await this.force()).arrow();
  }

  override async isDeferred(): Promise<boolean> {
    return await (await this.force()).isDeferred();
  }
}

/**
 * An alias for a module nested in a file. The compiler expands the alias, so a source that uses it
 * depends on that file too, even without naming the file.
 */
export class AliasShape extends LazyShape {
  readonly #aliased: Shape;
  readonly #holders: readonly Reachable[];

  constructor(aliased: Shape, holders: readonly Reachable[]) {
    super();
    this.#aliased = aliased;
    this.#holders = holders;
  }

  override get target(): Shape {
    return this.#aliased.target;
  }

  override reach(site: Site): void {
    for (const holder of this.#holders) holder.reach({ ...site, isIndirect: true });
    this.#aliased.reach(site);
  }

  override demand(hook: string): void {
    this.#aliased.demand(hook);
  }

  override async member(name: string, space: Space, site: Site): Promise<Shape | undefined> {
    const member = await this.#aliased.member(name, space, site);
    if (member && space === "module") site.holders?.push(...this.#holders);
    return member;
  }

  override step(name: string, space: Space, site: Site): Promise<Shape> {
    site.holders?.push(...this.#holders);
    return this.#aliased.step(name, space, site);
  }

  override whole(): Shape {
    const whole = this.#aliased.whole();
    return whole === this.#aliased ? this : new AliasShape(whole, this.#holders);
  }

  protected override force(): Promise<Shape> {
    return Promise.resolve(this.#aliased);
  }
}

/** What applying a functor gives. */
export class ResultShape extends LazyShape {
  readonly #functor: Shape;

  constructor(functor: Shape) {
    super();
    this.#functor = functor;
  }

  protected override async force(): Promise<Shape> {
    return (await this.#functor.arrow())?.result ?? OPAQUE;
  }

  // Asking the compiler about every `Map.Make (String)` would cost more than it could tell.
  override isDeferred(): Promise<boolean> {
    return this.#functor.isDeferred();
  }
}

/** A functor. */
export class FunctorShape extends Shape {
  readonly #arrow: Arrow;

  constructor(arrow: Arrow) {
    super();
    this.#arrow = arrow;
  }

  override arrow(): Promise<Arrow> {
    return Promise.resolve(this.#arrow);
  }

  override isDeferred(): Promise<boolean> {
    return this.#arrow.result.isDeferred();
  }
}

/**
 * A named member or, without a name, all the members of `shape`. A name with no `shape` removes an
 * earlier member.
 */
export type Member =
  | { name: string; space: Space; shape?: Shape; deferred?: boolean }
  | { name?: undefined; shape: Shape };

/** A structure or a signature. Later members hide earlier ones. */
export class StructShape extends Shape {
  readonly members: Member[];
  readonly ownHooks: Set<string> = new Set();
  #isDeferred?: boolean;

  constructor(members: Member[] = []) {
    super();
    this.members = members;
  }

  override async member(name: string, space: Space, site: Site): Promise<Shape | undefined> {
    for (let i = this.members.length - 1; i >= 0; i--) {
      const member = this.members[i]!;
      if (member.name === name && member.space === space) return member.shape;
      const found = member.name === undefined && await member.shape.member(name, space, site);
      if (found) return found;
    }
  }

  override async modules(): Promise<string[] | undefined> {
    const names = new Set<string>();
    for (const member of this.members) {
      if (member.name === undefined) {
        const included = await member.shape.modules();
        if (!included) return;
        for (const name of included) names.add(name);
      } else if (member.space === "module") names[member.shape ? "add" : "delete"](member.name);
    }
    return [...names];
  }

  override async hooks(): Promise<string[]> {
    const hooks = [...this.ownHooks];
    for (const { name, shape } of this.members) {
      if (name === undefined) hooks.push(...await shape.hooks());
    }
    return hooks;
  }

  override async isDeferred(): Promise<boolean> {
    if (this.#isDeferred !== undefined) return this.#isDeferred;
    this.#isDeferred = false;
    for (const member of this.members) {
      if ("deferred" in member || await member.shape?.isDeferred()) return this.#isDeferred = true;
    }
    return false;
  }
}

/** Reaches the members of `shape` that the compiler needs in order to match it against `type`. */
export async function match(shape: Shape, type: Shape, site: Site): Promise<void> {
  if (shape.target === type.target || !await shape.isDeferred()) return;
  const wanted = await type.modules();
  for (const name of wanted ?? await shape.modules() ?? []) {
    const member = await shape.member(name, "module", site);
    const memberType = wanted && await type.member(name, "module", site);
    if (!member || member.target === memberType?.target) continue;
    member.reach(site);
    if (memberType) await match(member, memberType, site);
  }
}
