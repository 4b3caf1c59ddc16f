// Walks an outline with the compiler's rules of scope. Each module that a path passes through
// becomes a dependency. A name that the file neither binds nor opens is looked up in
// `Surroundings`.

import type { Draft, Reachable, Site } from "./draft.ts";
import type { Change, Item, Space, Term } from "../syntax/outline.ts";
import {
  AliasShape,
  FunctorShape,
  match,
  OPAQUE,
  ResultShape,
  type Shape,
  StructShape,
} from "./shape.ts";

type Path = { path: string; line: number; space?: Space };

/** Extra facts about a path that is opened or aliased, and not just used to name a member. */
type Mention = Pick<Site, "wantsWhole" | "holders"> & { use?: "alias" | "deferred" };

/** Resolves and handles whatever the evaluated text does not define itself. */
export interface Surroundings {
  /** The module that a free name means. */
  find(name: string, site: Site): Promise<Shape | undefined>;
  /** Called for a name that does not resolve. If `isAlias`, the compiler would not report it. */
  unknown?(name: string, site: Site, use: { isAlias: boolean }): Promise<void>;
  /** Acts on a directive, a declaration or a hook at the top level. */
  handle?(item: Item, exports: StructShape): Promise<void>;
  /** Called for each module that the top level opens. */
  opened?(shape: Shape): Promise<void>;
  /** Whether `module A = B` makes `B` a dependency only once `A` is used. */
  readonly defersAliases?: boolean;
  /** Whether attributes can hold code, because a rewriter reads them. */
  readonly readsAttributes?: boolean;
}

/** Evaluates the items of one source. */
export class Evaluator {
  readonly #draft: Draft;
  readonly #outside: Surroundings;
  /** All that is in scope, as the members of one structure. */
  readonly #scope: StructShape = new StructShape();
  readonly #known: Set<Shape> = new Set();
  #depth = 0;

  constructor(draft: Draft, outside: Surroundings) {
    this.#draft = draft;
    this.#outside = outside;
  }

  /** Brings the members of `shape` into scope. */
  open(shape: Shape): void {
    this.#scope.members.push({ shape });
  }

  /** Binds a module in the current scope and exports it. */
  define(name: string, shape: Shape, exports?: StructShape): void {
    this.#scope.members.push({ name, space: "module", shape });
    exports?.members.push({ name, space: "module", shape });
  }

  /** Evaluates items in the current scope, and adds what they define to `exports`. */
  async items(items: readonly Item[], exports: StructShape): Promise<void> {
    for (const item of items) {
      switch (item.kind) {
        case "use": {
          const shape = await this.#path(item);
          if (item.hook) shape.demand(item.hook);
          break;
        }
        case "open": {
          const { term } = item;
          const shape = await (term.kind === "path" ? this.#named(term) : this.term(term));
          this.open(shape);
          if (this.#depth === 0) await this.#outside.opened?.(shape);
          break;
        }
        case "include": {
          const shape = await this.term(item.term);
          this.open(shape);
          exports.members.push({ shape });
          break;
        }
        case "bind":
          await this.#bind(item, exports);
          break;
        case "recursive":
          await this.#recursive(item.bindings, exports);
          break;
        case "attribute":
        case "scope":
          if (item.kind === "scope" || this.#outside.readsAttributes) await this.struct(item.items);
          break;
        default:
          if (item.kind === "hook") exports.ownHooks.add(item.name);
          if (this.#depth === 0) await this.#outside.handle?.(item, exports);
      }
    }
  }

  async #scoped<T>(evaluate: () => Promise<T>): Promise<T> {
    const { length } = this.#scope.members;
    this.#depth++;
    const result = await evaluate();
    this.#depth--;
    this.#scope.members.length = length;
    return result;
  }

  /** Evaluates items in a scope of their own. */
  async struct(items: readonly Item[]): Promise<Shape> {
    const exports = new StructShape();
    await this.#scoped(() => this.items(items, exports));
    return exports;
  }

  async #bind(item: Item & { kind: "bind" }, exports: StructShape): Promise<void> {
    const { name, space, term } = item;
    const isAlias = term.kind === "path" && term.space === "module";
    const deferred = isAlias && this.#outside.defersAliases;
    const shape = isAlias
      ? (await this.#named(term, {
        use: deferred ? "deferred" : "alias",
        wantsWhole: name === "_",
      })).whole()
      : await this.term(term);
    if (name === "_") return;
    const member = { name, space, shape, ...deferred && { deferred } };
    this.#scope.members.push(member);
    if (!item.hidden) exports.members.push(member);
  }

  /**
   * Evaluates `module rec`. Each module type sees all the names, and each body sees all the types.
   */
  async #recursive(bindings: { name: string; term: Term }[], exports: StructShape): Promise<void> {
    for (const { name } of bindings) this.define(name, OPAQUE);
    for (const { name, term } of bindings) {
      this.define(name, await this.term(term.kind === "constraint" ? term.type : term), exports);
    }
    for (const { term } of bindings) if (term.kind === "constraint") await this.term(term);
  }

  /**
   * The shape of a path that is opened or aliased. It remembers the files that the path goes
   * through, since users of the alias depend on those too.
   */
  async #named(term: Path, mention: Mention = {}): Promise<Shape> {
    const holders: Reachable[] = [];
    const shape = await this.#path(term, { ...mention, holders });
    return holders.length > 0 ? new AliasShape(shape, [...new Set(holders)]) : shape;
  }

  async #path(term: Path, { use, wantsWhole, holders }: Mention = {}): Promise<Shape> {
    const isDeferred = use === "deferred";
    const site: Site = { draft: this.#draft, line: term.line, wantsWhole, holders, isDeferred };
    const names = term.path.split(".");
    const spaceAt = (i: number): Space => i === names.length - 1 && term.space || "module";
    const [first = ""] = names;
    let shape = await this.#scope.member(first, spaceAt(0), site);
    if (!shape && spaceAt(0) === "module") {
      shape = await this.#outside.find(first, site);
      site.doubtful = !await this.#isScopeKnown();
      const isAlias = use === "alias" && names.length === 1 && !site.doubtful;
      if (!shape) await this.#outside.unknown?.(first, site, { isAlias });
    }
    shape ??= OPAQUE;
    for (let i = 1; i < names.length; i++) {
      shape.reach(site);
      shape = await shape.step(names[i]!, spaceAt(i), site);
    }
    if (!isDeferred) shape.reach(site);
    return shape;
  }

  /** Whether no opened module could hold names that the analysis cannot see. */
  async #isScopeKnown(): Promise<boolean> {
    for (const { name, shape } of this.#scope.members) {
      if (name !== undefined || this.#known.has(shape)) continue;
      if (!await shape.modules()) return false;
      this.#known.add(shape);
    }
    return true;
  }

  /** The shape of a module expression or module type that is used as a whole. */
  async term(term: Term): Promise<Shape> {
    const site = { draft: this.#draft, line: lineOf(term) };
    switch (term.kind) {
      case "path":
        return (await this.#path(term)).whole();
      case "member": {
        const shape = await (await this.term(term.of)).step(term.name, term.space, site);
        shape.reach(site);
        return shape;
      }
      case "struct":
        return await this.struct(term.items);
      case "opaque":
        await this.struct(term.items);
        return OPAQUE;
      case "functor":
        return await this.#scoped(async () => {
          const parameter = await this.term(term.type);
          this.define(term.parameter, parameter);
          return new FunctorShape({ parameter, result: await this.term(term.body) });
        });
      case "apply": {
        const functor = await this.term(term.functor), argument = await this.term(term.argument);
        if (await argument.isDeferred()) {
          await match(argument, (await functor.arrow())?.parameter ?? OPAQUE, site);
        }
        return new ResultShape(functor);
      }
      case "constraint": {
        const shape = await this.term(term.module), type = await this.term(term.type);
        await match(shape, type, site);
        return type;
      }
      case "with": {
        let type = await this.term(term.type);
        await this.struct(term.items);
        for (const change of term.changes) {
          const shape = await this.term(change.term);
          type = await changed(type, { ...change, shape }, site);
        }
        return type;
      }
    }
  }
}

function lineOf(term: Term): number {
  if (term.kind === "apply") return lineOf(term.argument);
  if (term.kind === "constraint") return lineOf(term.module);
  return "line" in term ? term.line : 0;
}

/** The signature `type` with one member, which may be nested, replaced or removed. */
async function changed(type: Shape, change: Change & { shape: Shape }, site: Site): Promise<Shape> {
  const [name = "", ...rest] = change.path.split(".");
  if (rest.length === 0) {
    const shape = change.removes ? undefined : change.shape;
    return new StructShape([{ shape: type }, { name, space: change.space, shape }]);
  }
  const inner = await type.step(name, "module", site);
  const shape = await changed(inner, { ...change, path: rest.join(".") }, site);
  return new StructShape([{ shape: type }, { name, space: "module", shape }]);
}
