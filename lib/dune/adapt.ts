// The edits to dune files that Dune sees in the mirror (see mirror.ts). No edit adds or removes a
// line, so that Dune's messages cite the user's own line numbers.

import { ocamlString } from "../base/ocaml_string.ts";
import { compareVersions } from "../base/versions.ts";
import { fieldOf, headOf, type Sexp } from "./sexp.ts";
import { type Description, type SourceTree, type Stanza, within } from "./source_tree.ts";

/** Replaces a byte range of a dune file with `text`. */
export interface Edit {
  readonly file: Description;
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** Puts `words` first in a field of a stanza. A missing field is added, with `standard` after them. */
export function prepend(
  { file, sexp }: Stanza,
  { field, words, standard = "" }: { field: string; words: string; standard?: string },
): Edit {
  const present = fieldOf(sexp, field);
  const at = (present ?? sexp).items[0]!.end;
  const text = present ? ` ${words} ` : ` (${field} ${words} ${standard}) `;
  return { file, start: at, end: at, text };
}

/** Replaces an expression in a dune file with spaces, keeping its line breaks. */
export function blank(file: Description, { start, end }: Sexp): Edit {
  return { file, start, end, text: file.text.slice(start, end).replace(/[^\n]/g, " ") };
}

/** Quotes a string for a dune file, escaping `%{` so that no variable is expanded. */
export function quote(word: string): string {
  return ocamlString(word).replaceAll("%{", "\\%{");
}

/** A file as a target argument of `dune build`. Any path but a simple ASCII one must be quoted. */
export function fileTarget(path: string): string {
  return /^[\w./-]+$/.test(path) ? `./${path}` : `(file ${quote(`./${path}`)})`;
}

function apply(old: string, { start, end, text }: Edit): string {
  return old.slice(0, start) + text + old.slice(end);
}

function languageOf({ sexps: [first] }: Description): Sexp | undefined {
  const version = first && headOf(first) === "lang" ? first.items[2] : undefined;
  return /^\d+\.\d+$/.test(version?.atom ?? "") ? version : undefined;
}

/** The `(lang dune …)` of every project that asks for a newer Dune than `version`. */
export function newerLanguages(tree: SourceTree, version: string): [Description, Sexp][] {
  return tree.contents.folders.flatMap(({ path, project }) => {
    const file = path === project ? tree.description(within(path, "dune-project")) : undefined;
    const language = file && languageOf(file);
    return language && compareVersions(language.atom!, version) > 0 ? [[file, language]] : [];
  });
}

/**
 * The mirror's `dune-workspace`. It keeps only the user's `env` and `profile`, since a context
 * would name a compiler other than dk's.
 */
function workspaceText(tree: SourceTree, language: string): string {
  const file = tree.description("dune-workspace");
  const text = (file?.sexps ?? []).filter((sexp) => !/^(env|profile)$/.test(headOf(sexp) ?? ""))
    .map((sexp) => blank(file!, sexp)).reduce(apply, file?.text ?? "");
  return `(lang dune ${language})${text.replace(/^ +/, "")}\n`;
}

/** A `dune-project` for a tree that has none. Only Dune 1 allows an action in an `alias` stanza. */
function projectText(tree: SourceTree): string {
  const isOld = tree.contents.folders.some(({ stanzas }) =>
    stanzas.some(({ kind, sexp }) => kind === "alias" && fieldOf(sexp, "action"))
  );
  return `(lang dune ${isOld ? "1.11" : "2.9"})\n(using menhir 2.0)\n`;
}

/**
 * The files whose text in the mirror differs from the user's, by path.
 *
 * `dune init` writes the version of whichever Dune ran it, and few projects use what that version
 * added. So if a project asks for a newer Dune, its `(lang dune …)` is first lowered to the
 * installed version.
 */
export function adaptedTexts(
  tree: SourceTree,
  { duneVersion, edits }: { duneVersion: string; edits: readonly Edit[] },
): Map<string, string> {
  const language = duneVersion.split(".", 2).join(".");
  const lowered = newerLanguages(tree, language)
    .map(([file, { start, end }]): Edit => ({ file, start, end, text: language }));
  const texts = new Map([["dune-workspace", workspaceText(tree, language)]]);
  if (!tree.description("dune-project")) texts.set("dune-project", projectText(tree));
  for (const edit of [...lowered, ...edits].sort((a, b) => b.start - a.start)) {
    texts.set(edit.file.path, apply(texts.get(edit.file.path) ?? edit.file.text, edit));
  }
  return texts;
}
