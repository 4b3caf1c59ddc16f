import { DkError } from "../../base/errors.ts";
import { log } from "../../base/log.ts";
import { LIBRARY_OPEN } from "../../ids/module_id.ts";
import { unknownDerivers } from "../../toolchain/findlib/rewriter_table.ts";
import { Body } from "../body.ts";
import { registration } from "../runtime_unit.ts";
import type { Scanned, SourceFile } from "../source_reader.ts";
import type { Item } from "../syntax/outline.ts";
import { type Draft, Module, type Site } from "./draft.ts";
import { Evaluator, type Surroundings } from "./evaluator.ts";
import type { Folder } from "./folder.ts";
import { explainUnknown, isLikelyOwn } from "./hints.ts";
import type { Names } from "./names.ts";
import { NEWER_STDLIB } from "./package_needs.ts";
import type { Pass } from "./pass.ts";
import { match, OPAQUE, type Shape, StructShape } from "./shape.ts";

/** Finds the dependencies and bindings of one source. */
export class SourceResolver implements Surroundings {
  readonly pass: Pass & { readonly names: Names };
  readonly draft: Draft;
  readonly evaluator: Evaluator;
  /** Where siblings are looked for, the nearest first. */
  readonly folders: Folder[] = [];
  /** A stack of the texts being evaluated: the source first, the innermost `#use` last. */
  readonly bodies: Body[] = [];
  /**
   * The hooks that the source defines and no `open` has shadowed, with where each definition ends.
   */
  readonly #hooks: Map<string, { body: Body; end: number; line: number }> = new Map();
  /** The hooks that an `open` has hidden, and that are registered where they are defined. */
  readonly #hidden: Set<string> = new Set();
  #expectsRewriter = false;

  constructor(pass: Pass & { readonly names: Names }, draft: Draft) {
    this.pass = pass;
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
    return this.#expectsRewriter || this.draft.rewriters.size > 0;
  }

  async find(name: string, site: Site): Promise<Shape | undefined> {
    const { names, request } = this.pass;
    const isToplevel = name === "Topdirs" || name === "Topfind";
    const shape = (isToplevel && await (await import("./directives.ts")).findStandIn(name, this)) ||
      await names.find(name, site, this.folders);
    if (request.debug) this.#logMeaning(name, site, shape);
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

  async unknown(name: string, site: Site, { isAlias }: { isAlias: boolean }): Promise<void> {
    const { pass, folders: siblings } = this, { draft, line } = site;
    const nearby = pass.names.nearby.folders(siblings);
    const { librariesWith, libraryFor } = await import("../../toolchain/findlib/debian_index.ts");
    const searched = { siblings, nearby, librariesWith };
    const explain = (): string => explainUnknown(name, pass, searched);
    const library = !site.doubtful && !draft.unknown.has(name) && !NEWER_STDLIB.test(name) &&
      libraryFor(name);
    if (library && !isLikelyOwn(name, pass, searched)) pass.packages.suggest(library, site);
    draft.unknown.set(name, explain);
    draft.lacksVariant ||= [...siblings, ...nearby].some((folder) => folder.variantsOf(name));
    pass.noteUnknown(name, site);
    if (!isAlias || this.readsAttributes || NEWER_STDLIB.test(name)) return;
    pass.refuseLater(
      () =>
        new DkError(`Unbound module ${name}`, { location: draft.placeAt(line), hint: explain() }),
      draft,
    );
  }

  async handle(item: Item, exports: StructShape): Promise<void> {
    if (item.kind === "hook") {
      this.#hooks.set(item.name, { ...item, body: this.bodies.at(-1)! });
      this.#hidden.delete(item.name);
    } else if (item.kind === "declare") {
      const where = this.draft.locate(item.line);
      await this.pass.request.them.declare(item.library, item.comment, where);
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

  async #evaluate(
    text: Scanned,
    { file, label }: { file: SourceFile; label: string },
    evaluate: (items: Item[]) => Promise<unknown>,
  ): Promise<Body> {
    const { draft, pass } = this, isOwn = draft.texts.length === 0;
    if (text.outline.syntax.some((name) => name.startsWith("%"))) {
      const { beforeRewriting } = await import("./rewriter_inputs.ts");
      const rewriters = pass.packages.rewritersOf(text.outline.syntax, draft);
      const path = file.producer === "gen" ? undefined : file.path;
      text = await beforeRewriting({ draft, text, path, label, rewriters }, pass);
    }
    const { outline } = text, body = new Body(text, label);
    draft.texts.push(text);
    for (const name of outline.names) draft.names.add(name);
    const hasFlags = isOwn && draft.module.origin === "you" && pass.request.flags?.length;
    if (hasFlags || outline.settings || outline.badSettings) {
      const { applySettings } = await import("./apply_settings.ts");
      await applySettings(this, { outline, file, isOwn });
    }
    this.#expectsRewriter ||= pass.packages.rewritersOf(outline.syntax, draft).length > 0;
    this.bodies.push(body);
    await evaluate(outline.items);
    return this.bodies.pop()!;
  }

  /** Reads a file that `#use` or `#mod_use` includes, and evaluates it with `evaluate`. */
  async use(file: SourceFile, evaluate: (items: Item[]) => Promise<unknown>): Promise<Body> {
    this.draft.usedFiles.push(file.path!);
    const text = await this.pass.request.reader.read(file, this.draft.signature);
    return await this.#evaluate(text, { file, label: file.label }, evaluate);
  }

  /** Must run after evaluation, since the packages that a source uses decide between rewriters. */
  #chooseRewriters(): void {
    const { draft, pass } = this, syntax = draft.texts.flatMap(({ outline }) => outline.syntax);
    for (const name of pass.packages.rewritersOf(syntax, draft)) {
      pass.packages.requireRewriter(name, draft);
    }
    // A rewriter reports an unknown deriver itself. With no rewriter, the compiler ignores it
    // silently, so dk warns.
    if (syntax.length === 0 || draft.rewriters.size > 0 || draft.module.origin !== "you") return;
    for (const { name, meant } of unknownDerivers(syntax)) {
      const cure = meant ? `Did you mean ${meant}?` : "Name its rewriter with #require";
      pass.warn({
        place: draft.placeAt(0),
        message: `dk knows no deriver "${name}", so [@@deriving ${name}] makes nothing. ${cure}`,
      });
    }
  }

  #openLibrary(): void {
    const { draft, pass } = this;
    const root = this.folders.at(-1);
    const opened = root && !root.library.loose && pass.modules.find(root, LIBRARY_OPEN);
    if (!(opened instanceof Module) || opened === draft.module) return;
    draft.opens = opened;
    pass.reach(opened, { draft, line: 0 });
    this.evaluator.open(pass.names.shapeOf(opened));
  }

  /** Fills in the draft, and gives what it exports. */
  async resolve(): Promise<Shape> {
    const { draft, pass, evaluator } = this, exports = new StructShape();
    this.#openLibrary();
    const text = await pass.read(draft), names = { file: draft.file!, label: draft.label };
    draft.body = await this.#evaluate(text, names, (items) => evaluator.items(items, exports));
    this.#chooseRewriters();
    if (text.isWithheld) return OPAQUE;
    if (draft.signature) return exports;
    draft.hooks = [...new Set(await exports.hooks())];
    draft.hiddenHooks = [...this.#hidden];
    if (draft.module.interface) {
      const signature = await pass.resolve(draft.module.interface);
      await match(exports, signature, { draft, line: 0 });
      draft.promisedHooks = await signature.hooks();
    }
    return exports;
  }
}
