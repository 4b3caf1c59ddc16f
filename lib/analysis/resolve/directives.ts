// The directives of `ocaml script.ml`. The compiler does not know them, so each is acted on here
// and cut from the body.

import { DkError } from "../../base/errors.ts";
import { statIfExists } from "../../base/files.ts";
import { ocamlString } from "../../base/ocaml_string.ts";
import { basename, dirname, resolve } from "../../base/path.ts";
import { moduleNameOfFile } from "../../ids/module_name.ts";
import { asLabel, type Body } from "../body.ts";
import type { Draft, Site } from "./draft.ts";
import type { Directive, Item } from "../syntax/outline.ts";
import { isRewriter } from "./package_needs.ts";
import type { StructShape } from "./shape.ts";
import type { SourceFile } from "../source_reader.ts";
import type { Evaluator } from "./evaluator.ts";
import type { Folder } from "./folder.ts";
import type { ResolverHost } from "./resolver_host.ts";

/** The source in which a directive stands, while it is being resolved. */
export interface DirectiveHost {
  readonly universe: ResolverHost;
  readonly draft: Draft;
  readonly evaluator: Evaluator;
  /** Where siblings are looked for, the nearest first. */
  readonly folders: Folder[];
  /** The text being evaluated, after those whose `#use` led to it. */
  readonly bodies: Body[];
  /** Reads a file, and evaluates it with `evaluate`. */
  read(file: SourceFile, evaluate: (items: Item[]) => Promise<unknown>): Promise<Body>;
}

const MAX_USE_DEPTH = 32;
/** These only change how the toplevel shows values, and a script shows none. */
const ABOUT_PRINTING = /^(print_depth|print_length|install_printer|remove_printer)$/;

type Replacement = (string | Body)[];

class DirectiveRunner {
  readonly #resolver: DirectiveHost;
  readonly #site: Site;
  readonly #argument: string;

  constructor(resolver: DirectiveHost, { argument, line }: Directive) {
    this.#resolver = resolver;
    this.#site = { draft: resolver.draft, line };
    this.#argument = argument;
  }

  #error(message: string, hint: string): DkError {
    return new DkError(message, { location: this.#site.draft.locate(this.#site.line), hint });
  }

  #require(name: string): void {
    const { packages } = this.#resolver.universe;
    if (!/^\w[\w.+-]*$/.test(name)) {
      throw this.#error(`Invalid package name "${name}"`, 'Give a findlib name such as "lwt.unix"');
    }
    if (isRewriter(name)) packages.requireRewriter(name, this.#site.draft);
    else packages.require(name, this.#site);
  }

  async #load(): Promise<void> {
    const { universe, evaluator } = this.#resolver, file = this.#argument;
    const owner = universe.packages.toolchain.packages.ownerOf(basename(file));
    if (owner) return this.#require(owner);
    if (!file.endsWith(".cmo")) {
      throw this.#error(`No installed package has "${file}"`, "Name its package with #require");
    }
    if (basename(file) !== file) this.#addFolder(dirname(file));
    const { line } = this.#site;
    await evaluator.term({ kind: "path", path: moduleNameOfFile(file), space: "module", line });
  }

  /** Where a relative path starts: the script's folder, so that it runs from anywhere. */
  get #base(): string {
    const { path } = this.#site.draft.file!;
    return path ? dirname(path) : ".";
  }

  #addFolder(path: string): void {
    const { universe, folders } = this.#resolver;
    const name = path.replace(/^\+/, "");
    if (name === path) folders.push(universe.looseFolder(resolve(this.#base, path), `${path}/`));
    else if (universe.packages.toolchain.packages.has(name)) this.#require(name);
  }

  async #use(evaluate: (items: Item[]) => Promise<unknown>): Promise<Body> {
    const { universe, folders, bodies } = this.#resolver, name = this.#argument;
    if (bodies.length > MAX_USE_DEPTH) {
      throw this.#error(
        `"${name}" is past the limit of ${MAX_USE_DEPTH} nested #use directives`,
        "Look for files that use each other",
      );
    }
    const dirs = [this.#base, ...folders.flatMap(({ path }) => path ?? [])];
    const path = dirs.map((dir) => resolve(dir, name)).find((candidate) => {
      universe.request.witness.file(candidate);
      return statIfExists(candidate)?.isFile;
    });
    if (!path) {
      throw this.#error(`Cannot find "${name}" to use`, `dk looked in "${this.#base}"`);
    }
    return await this.#resolver.read({ path, label: asLabel(name) }, evaluate);
  }

  async run(name: string, exports: StructShape): Promise<Replacement> {
    const { evaluator } = this.#resolver, argument = this.#argument;
    if (name === "use" && argument !== "topfind") {
      return [await this.#use((items) => evaluator.items(items, exports)), "\n;;"];
    }
    if (name === "mod_use") {
      const module = moduleNameOfFile(argument);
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
