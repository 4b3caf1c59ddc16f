// Dune builds nothing if any dune file is malformed, and nothing in a folder if any of its stanzas
// is. Repositories are full of such leftovers, so the mirror omits the broken parts that a job does
// not need.

import { log } from "../base/log.ts";
import { basename, dirname, isAbsolute } from "../base/path.ts";
import { stampOf } from "../base/stamp.ts";
import { displayPath } from "../build/display_name.ts";
import { blank, type Edit } from "./adapt.ts";
import { mayBuild } from "./inputs.ts";
import { PROGRAM_KINDS } from "./locate.ts";
import type { Message } from "./messages.ts";
import { lineageOf, type SourceTree, type Stanza } from "./source_tree.ts";

/** A place in a message's list, such as `- bin/dune:3`. */
const LISTED = /^- "?([^\s":]+)"?(?::(\d+))?/gm;
const DESCRIPTION = /^(dune|dune-project|.*\.(opam|inc))$/;

/** The files that Dune has rejected, by path: each with its stamp and the lines of the errors. */
export type Refusals = Record<string, { stamp: string; lines: number[] }>;

/** Tracks the parts of a workspace that Dune rejects, and which of them a job can do without. */
export class BrokenParts {
  readonly #tree: SourceTree;
  readonly #refusals: Refusals;
  readonly #stanzas: ReadonlySet<Stanza>;
  readonly #folders: ReadonlySet<string>;

  /** `refusals` comes from earlier runs, and is updated in place. `needed` is never left out. */
  constructor(
    tree: SourceTree,
    refusals: Refusals,
    needed: { stanzas: readonly Stanza[]; folders: readonly string[] },
  ) {
    this.#tree = tree;
    this.#refusals = refusals;
    this.#stanzas = new Set(needed.stanzas);
    const folders = [...needed.folders, ...needed.stanzas.map(({ dir }) => dir)]
      .flatMap((dir) => tree.folder(dir) ?? []).flatMap(lineageOf);
    const files = folders.flatMap(({ stanzas }) => stanzas.map(({ file }) => dirname(file.path)));
    this.#folders = new Set([".", ...folders.map(({ path }) => path), ...files]);
    for (const [file, { stamp }] of Object.entries(refusals)) {
      if (stampOf(tree.absolute(file)).text !== stamp) delete refusals[file];
    }
  }

  /** Tells whether the job needs the folder of a file. */
  isNeeded(file: string): boolean {
    return this.#folders.has(dirname(file));
  }

  #stanzasAt(file: string, line: number): Stanza[] {
    const lines = this.#tree.description(file)?.text.split("\n", line) ?? [];
    const end = lines.join("\n").length, start = end - (lines.at(-1)?.length ?? 0);
    const stanzas = this.#tree.contents.folders.flatMap(({ stanzas }) => stanzas)
      .filter((each) => each.file.path === file && each.sexp.start < end && start < each.sexp.end);
    // Leaving out a rule or a setting could change the program.
    const isSpare = (each: Stanza): boolean =>
      !this.#stanzas.has(each) && (PROGRAM_KINDS.includes(each.kind) || !mayBuild(each));
    return stanzas.every(isSpare) ? stanzas : [];
  }

  /** The files and folders to leave out of the mirror. */
  get hidden(): string[] {
    return Object.keys(this.#refusals).filter((file) => !this.isNeeded(file)).map((file) =>
      /^dune-project$|\.opam$/.test(basename(file)) ? dirname(file) : `${dirname(file)}/dune`
    );
  }

  /** The edits that blank the broken stanzas in the files that the job needs. */
  get edits(): Edit[] {
    const stanzas = Object.entries(this.#refusals).filter(([file]) => this.isNeeded(file))
      .flatMap(([file, { lines }]) => lines.flatMap((line) => this.#stanzasAt(file, line)));
    return [...new Set(stanzas)].map(({ file, sexp }) => blank(file, sexp));
  }

  #add(file: string, line: number, { text }: Message): boolean {
    const path = this.#tree.absolute(file), known = this.#refusals[file];
    if (isAbsolute(file) || file.startsWith("_build/") || !DESCRIPTION.test(basename(file))) {
      return false;
    }
    const isNew = this.isNeeded(file)
      ? !known?.lines.includes(line) && this.#stanzasAt(file, line).length > 0
      : !known && !/required by/.test(text);
    if (!isNew) return false;
    this.#refusals[file] = { stamp: stampOf(path).text, lines: [...known?.lines ?? [], line] };
    const what = this.isNeeded(file)
      ? `the stanza at ${displayPath(path)}:${line}`
      : displayPath(path);
    log.warn(`Leaving out ${what}, which Dune refuses: ${/^Error: (.*)/m.exec(text)?.[1]}`);
    return true;
  }

  /**
   * Records the files and stanzas that errors cite. Returns whether any more can now be left out.
   */
  learnFrom(errors: readonly Message[]): boolean {
    let hasLearnt = false;
    for (const error of errors.filter(({ text }) => /^Error: /m.test(text))) {
      const listed = [...error.text.matchAll(LISTED)].map(([, file, line]) => ({ file, line }));
      for (const { file, line = 1 } of listed.length > 0 ? listed : [error]) {
        if (file && this.#add(file, Number(line), error)) hasLearnt = true;
      }
    }
    return hasLearnt;
  }
}
