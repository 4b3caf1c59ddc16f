import { DkError } from "../../base/errors.ts";
import { log } from "../../base/log.ts";
import { LIBRARY_OPEN } from "../../ids/module_id.ts";
import { Body } from "../body.ts";
import { type Draft, Module, type Site } from "./draft.ts";
import { Evaluator, type Surroundings } from "./evaluator.ts";
import type { Folder } from "./folder.ts";
import type { SourceFile } from "../source_reader.ts";
import { registration } from "../runtime_unit.ts";
import type { Item } from "../syntax/outline.ts";
import { match, type Shape, StructShape } from "./shape.ts";
import type { ResolverHost } from "./resolver_host.ts";

/** Finds all that one source needs. */
export class SourceResolver implements Surroundings {
  readonly universe: ResolverHost;
  readonly draft: Draft;
  readonly evaluator: Evaluator;
  /** Where siblings are looked for, the nearest first. */
  readonly folders: Folder[] = [];
  /** The text being evaluated, after those whose `#use` led to it. */
  readonly bodies: Body[] = [];
  /** The hooks whose own definition is the one in scope, and where each definition ends. */
  readonly #hooks: Map<string, { body: Body; end: number; line: number }> = new Map();
  /** The hooks that an `open` has hidden, and that are registered where they are defined. */
  readonly #hidden: Set<string> = new Set();

  constructor(universe: ResolverHost, draft: Draft) {
    this.universe = universe;
    this.draft = draft;
    this.evaluator = new Evaluator(draft, this);
    for (let folder = draft.module.folder; folder; folder = folder.parent) {
      this.folders.push(folder);
    }
  }

  get defersAliases(): boolean {
    return this.draft.isShared;
  }

  get readsAttributes(): boolean {
    return this.draft.rewriters.size > 0;
  }

  async find(name: string, site: Site): Promise<Shape | undefined> {
    const shape = await this.universe.names.find(name, site, this.folders);
    if (this.universe.request.debug) this.#logMeaning(name, site, shape);
    return shape;
  }

  #logMeaning(name: string, { draft, line }: Site, shape?: Shape): void {
    const binding = draft.bindings.get(name);
    const meaning = binding?.kind === "folder"
      ? `the folder ${binding.folder.id}`
      : binding?.kind === "alias"
      ? binding.module?.id
      : shape && "a module of the standard library or of a package";
    log.line(`solver: ${draft.locate(line)}: ${name} is ${meaning ?? "unknown"}`);
  }

  unknown(name: string, { draft, line }: Site, { isAlias }: { isAlias: boolean }): void {
    const explain = (): string => this.universe.names.explainUnknown(name, this.folders);
    draft.unknown.set(name, explain);
    this.universe.noteUnknown(name);
    if (!isAlias || this.readsAttributes) return;
    this.universe.refuseLater(() =>
      new DkError(`Unbound module ${name}`, { location: draft.locate(line), hint: explain() })
    );
  }

  async handle(item: Item, exports: StructShape): Promise<void> {
    if (item.kind === "hook") {
      this.#hooks.set(item.name, { ...item, body: this.bodies.at(-1)! });
      this.#hidden.delete(item.name);
    } else if (item.kind === "declare") {
      const where = this.draft.locate(item.line);
      await this.universe.request.them.declare(item.library, item.comment, where);
    } else if (item.kind === "directive") {
      await (await import("./directives.ts")).applyDirective(item, this, exports);
    }
  }

  async opened(shape: Shape): Promise<void> {
    if (this.#hooks.size === 0 || this.draft.signature) return;
    for (const hook of await shape.hooks()) {
      const { body, end = 0, line = 0 } = this.#hooks.get(hook) ?? {};
      const replacement = [registration(this.draft.module.id, hook)];
      body?.edits.push({ start: end, end, line, replacement });
      if (this.#hooks.delete(hook)) this.#hidden.add(hook);
    }
  }

  /** Reads a file, and evaluates it with `evaluate`. */
  async read(file: SourceFile, evaluate: (items: Item[]) => Promise<unknown>): Promise<Body> {
    const { draft, universe } = this;
    const scanned = await universe.request.reader.read(file, draft.signature);
    const body = new Body(scanned, file.label);
    for (const name of scanned.outline.names) draft.names.add(name);
    universe.packages.requireRewriters(scanned.outline.syntax, draft);
    this.bodies.push(body);
    await evaluate(scanned.outline.items);
    return this.bodies.pop()!;
  }

  #openLibrary(): void {
    const { draft, universe } = this;
    const root = this.folders.at(-1);
    const opened = root && !root.library.loose && universe.modules.find(root, LIBRARY_OPEN);
    if (!(opened instanceof Module) || opened === draft.module) return;
    draft.opens = opened;
    universe.reach(opened, { draft, line: 0 });
    this.evaluator.open(universe.names.shapeOf(opened));
  }

  /** Fills in the draft of `file`, and gives what it exports. */
  async resolve(file: SourceFile): Promise<Shape> {
    const { draft, universe } = this;
    const exports = new StructShape();
    this.#openLibrary();
    draft.body = await this.read(file, (items) => this.evaluator.items(items, exports));
    if (draft.signature) return exports;
    draft.hooks = [...new Set(await exports.hooks())];
    draft.hiddenHooks = [...this.#hidden];
    if (draft.module.interface) {
      const signature = await universe.resolve(draft.module.interface);
      await match(exports, signature, { draft, line: 0 });
      draft.promisedHooks = await signature.hooks();
    }
    return exports;
  }
}
