// The directives of `ocaml script.ml`. The compiler does not know them, so each is acted on here
// and cut from the body.

import { DkError } from "../../base/errors.ts";
import { statIfExists } from "../../base/files.ts";
import { ocamlString } from "../../base/ocaml_string.ts";
import { basename, dirname, resolve } from "../../base/path.ts";
import { moduleNameOf } from "../../ids/accented_name.ts";
import { asLabel, type Body } from "../body.ts";
import type { SourceFile } from "../source_reader.ts";
import type { Directive, Item } from "../syntax/outline.ts";
import type { Draft, Site } from "./draft.ts";
import type { Evaluator } from "./evaluator.ts";
import type { Folder } from "./folder.ts";
import type { Names } from "./names.ts";
import type { Pass } from "./pass.ts";
import { type Shape, StructShape } from "./shape.ts";

/** The source in which a directive stands, while it is being resolved. */
export interface DirectiveHost {
  readonly pass: Pass & { readonly names: Names };
  readonly draft: Draft;
  readonly evaluator: Evaluator;
  /** Where siblings are looked for, the nearest first. */
  readonly folders: Folder[];
  /** A stack of the texts being evaluated: the source first, the innermost `#use` last. */
  readonly bodies: Body[];
  /** Reads a file that `#use` or `#mod_use` includes, and evaluates it with `evaluate`. */
  use(file: SourceFile, evaluate: (items: Item[]) => Promise<unknown>): Promise<Body>;
}

const MAX_USE_DEPTH = 32;
/** These only change how the toplevel shows values, and a script shows none. */
const ABOUT_PRINTING = /^(print_depth|print_length|install_printer|remove_printer)$/;

type Replacement = (string | Body)[];

class DirectiveRunner {
  readonly #resolver: DirectiveHost;
  readonly #site: Site;
  readonly #argument: string;

  constructor(resolver: DirectiveHost, { argument, line }: Pick<Directive, "argument" | "line">) {
    this.#resolver = resolver;
    this.#site = { draft: resolver.draft, line };
    this.#argument = argument;
  }

  #error(message: string, hint: string): DkError {
    return new DkError(message, { location: this.#site.draft.placeAt(this.#site.line), hint });
  }

  #require(name: string): void {
    const { packages } = this.#resolver.pass;
    if (!/^\w[\w.+-]*$/.test(name)) {
      throw this.#error(`Invalid package name "${name}"`, 'Give a findlib name such as "lwt.unix"');
    }
    packages.requireByName({ name }, this.#site);
  }

  async #load(): Promise<void> {
    const { pass, evaluator } = this.#resolver, file = this.#argument;
    const owner = pass.packages.toolchain.packages.ownerOf(basename(file));
    if (owner) return this.#require(owner);
    if (!file.endsWith(".cmo")) {
      throw this.#error(`No installed package has "${file}"`, "Name its package with #require");
    }
    if (basename(file) !== file) this.#addFolder(dirname(file));
    const { line } = this.#site;
    await evaluator.term({ kind: "path", path: moduleNameOf(file), space: "module", line });
  }

  /** The base of relative paths: the script's folder, so that the script runs from anywhere. */
  get #base(): string {
    const { path } = this.#site.draft.file!;
    return path ? dirname(path) : ".";
  }

  /**
   * Implements `#directory`. The folder's files become siblings of this source, and visible to
   * every other loose file too.
   */
  #addFolder(path: string): void {
    const { pass, folders, draft } = this.#resolver, { directories } = pass.findings;
    if (path.startsWith("+")) {
      const name = path.slice(1), site = this.#site;
      if (pass.packages.toolchain.packages.has(name)) pass.packages.require(name, site);
      return;
    }
    const dir = resolve(this.#base, path);
    pass.request.witness.guard?.check(dir, draft.locate(this.#site.line));
    folders.push(pass.looseFolder(dir, `${path}/`));
    // The toplevel also looks in the script's own folder, whichever file it is reading.
    const { library } = folders[0]!, own = library.loose ? [folders[0]!.library] : [];
    for (const { dir: each, label } of [...own, { dir, label: `${path}/` }]) {
      if (!each || directories.has(each)) continue;
      directories.set(each, label);
      const folder = pass.looseFolder(each, label);
      if (pass.names.nearby.hasSought(folder)) pass.repeat();
    }
  }

  async #use(evaluate: (items: Item[]) => Promise<unknown>): Promise<Body> {
    const { pass, folders, bodies } = this.#resolver, name = this.#argument;
    if (bodies.length > MAX_USE_DEPTH) {
      throw this.#error(
        `"${name}" is past the limit of ${MAX_USE_DEPTH} nested #use directives`,
        "Look for files that use each other",
      );
    }
    const dirs = [this.#base, ...folders.flatMap(({ path }) => path ?? [])];
    const path = dirs.map((dir) => resolve(dir, name)).find((candidate) => {
      pass.request.witness.source(candidate, this.#site.draft.locate(this.#site.line));
      return statIfExists(candidate)?.isFile;
    });
    if (!path) {
      throw this.#error(`Cannot find "${name}" to use`, `dk looked in "${this.#base}"`);
    }
    return await this.#resolver.use({ path, label: asLabel(name) }, evaluate);
  }

  async run(name: string, exports: StructShape): Promise<Replacement> {
    const { evaluator } = this.#resolver, argument = this.#argument;
    if (name === "use" && argument !== "topfind") {
      return [await this.#use((items) => evaluator.items(items, exports)), "\n;;"];
    }
    if (name === "mod_use") {
      const module = moduleNameOf(argument);
      const body = await this.#use(async (items) =>
        evaluator.define(module, await evaluator.struct(items), exports)
      );
      return [`module ${module} = struct`, body, "\nend"];
    }
    if (name === "warnings") return [`[@@@ocaml.warning ${ocamlString(argument)}]`];
    if (name === "quit") return ["let () = Stdlib.exit 0"];
    if (name === "require") {
      for (const word of argument.match(/[^\s,]+/g) ?? []) this.#require(word);
    } else if (name === "thread") this.#require("threads");
    else if (name === "load" || name === "load_rec") await this.#load();
    else if (name === "directory") this.#addFolder(argument);
    else if (name !== "use" && !ABOUT_PRINTING.test(name)) {
      throw this.#error(
        `The directive #${name} works only in a toplevel`,
        "A script may have #require, #use, #mod_use, #load, #directory, #thread and #warnings",
      );
    }
    return [];
  }
}

/** Acts on a directive of the text that `resolver` is evaluating. */
export async function applyDirective(
  directive: Directive,
  resolver: DirectiveHost,
  exports: StructShape,
): Promise<void> {
  const { name, start, end, line } = directive;
  const replacement = await new DirectiveRunner(resolver, directive).run(name, exports);
  resolver.bodies.at(-1)!.edits.push({ start, end, line, replacement });
}

/**
 * Resolves `Topdirs` or `Topfind` to a stand-in, if the source uses the module only to set up the
 * toplevel.
 */
export async function findStandIn(name: string, host: DirectiveHost): Promise<Shape | undefined> {
  const { pass, draft, folders } = host;
  const isTaken = folders.some((folder) => folder.claim(name));
  if (isTaken || pass.findings.embedsToplevel || pass.request.reservedUnits?.has(name)) return;
  const isFirst = !draft.bindings.has(name);
  const standIn = (await import("./toplevel_modules.ts")).standInFor(name, draft);
  if (!standIn) return void pass.names.meanRealToplevel();
  for (const directive of isFirst ? standIn.directives : []) {
    await new DirectiveRunner(host, directive).run(directive.name, new StructShape());
  }
  return pass.names.standIn(name, standIn.text, draft);
}
