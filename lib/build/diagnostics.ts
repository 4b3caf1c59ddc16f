// The compiler sees generated names and copies of the sources. This puts its messages back into the
// user's terms, and adds the excerpt that it leaves out after a line directive.

import type { Analysis, Source, Unit } from "../analysis/analysis.ts";
import { MAX_SOURCE_BYTES } from "../analysis/limits.ts";
import { DkError, type Place } from "../base/errors.ts";
import { readIfExists } from "../base/files.ts";
import { log } from "../base/log.ts";
import { dirname, resolve } from "../base/path.ts";
import type { Witness } from "../base/witness.ts";
import { LOOSE_LIBRARY } from "../ids/library_id.ts";
import { displayName, displayPath } from "./display_name.ts";

const LOCATION =
  /^( *)File "([^"\n]*)", lines? (\d+)(?:-(\d+))?(?:, characters (\d+)-(\d+))?:(.*)$/gm;
const UNKNOWN_MODULE = /(?:Unbound module|alias for module)\s+"?([\w']+)/;
const GENERATED_NAME = /\b[A-Z]\w*?__[\w']+(\.(?:mli?|cm[iox])\b|\.)?/g;
const EXCERPT_LINES = 6;
const EXCERPT_WIDTH = 240;

/** What the compiler has said about a source. */
export interface Report {
  readonly unit: Unit;
  readonly source: Source;
  readonly messages: string;
}

/** What the messages of a build depend on beside its analysis. */
export interface DiagnosticsOptions {
  /** The text of each piece of adhoc code, by the file name in its line directive. */
  origins?: Readonly<Record<string, string>>;
  /** Knows which files may be quoted. Without it, only sources are. */
  witness?: Witness;
}

function namesOf(reports: readonly Report[]): string {
  const names = new Set(reports.map(({ unit }) => displayName(unit)));
  return names.size > 3 ? `${names.size} modules` : [...names].join(", ");
}

/** Quotes some lines of a source and underlines the columns, which count bytes. */
function excerpt(text: Uint8Array, [first, last]: number[], columns?: number[]): string {
  const lines = new TextDecoder("latin1").decode(text).split("\n");
  const preamble = lines[0]!.startsWith("\xef\xbb\xbf") ? 3 : 0;
  let offset = lines.slice(0, first! - 1).reduce((sum, { length }) => sum + length + 1, 0);
  offset ||= preamble;
  let shown = "";
  for (let n = first!; n <= Math.min(last!, lines.length, first! + EXCERPT_LINES - 1); n++) {
    const bytes = text.subarray(offset, offset += lines[n - 1]!.length - (n === 1 ? preamble : 0));
    offset++;
    if (bytes.length > EXCERPT_WIDTH || (bytes.length === 0 && first === last)) return "";
    const part = (from: number, to?: number): string =>
      new TextDecoder().decode(bytes.subarray(from, to));
    const gutter = `${String(n).padStart(String(last).length)} | `;
    shown += `\n${gutter}${part(0).trimEnd()}`;
    if (first !== last || !columns) continue;
    if (columns[0]! > bytes.length) return "";
    const marks = "^".repeat(Math.max(1, [...part(columns[0]!, columns[1])].length));
    const indent = " ".repeat(gutter.length) + part(0, columns[0]).replace(/[^\t]/gu, " ");
    shown += `\n${indent}${log.paint("red", marks)}`;
  }
  return shown;
}

/** A line directive can name anything: a device, a pipe, or a file that cannot be read. */
function isSmallFile(path: string): boolean {
  try {
    using file = Deno.statSync(path).isFile ? Deno.openSync(path) : undefined;
    return file !== undefined && file.statSync().size <= MAX_SOURCE_BYTES;
  } catch {
    return false;
  }
}

/** Rewrites the compiler's messages about one analysis. */
export class Diagnostics {
  /** Sources by their labels and by the names of their copies. */
  readonly #sources: Map<string, Source> = new Map();
  /** The paths of the files that rewriters read, by their labels. */
  readonly #reads: Map<string, string> = new Map();
  readonly #ids: Map<string, string> = new Map();
  readonly #origins: Readonly<Record<string, string>>;
  readonly #entryPath?: string;
  readonly #witness?: Witness;

  constructor(analysis: Analysis, { origins = {}, witness }: DiagnosticsOptions = {}) {
    this.#witness = witness;
    this.#origins = origins;
    this.#entryPath = analysis.entries[0]?.implementation?.path;
    for (const { id, name, implementation, interface: signature } of analysis.units) {
      const isHidden = id.endsWith(".open__") || id.startsWith("DkRuntime_Std.Scope_");
      const shown = id.replace(new RegExp(`^(${LOOSE_LIBRARY}|DkRuntime_Std)\\.`), "");
      this.#ids.set(name, isHidden ? "" : shown);
      const main = (implementation ?? signature)!;
      for (const extension of ["ml", "cmo", "cmx"]) this.#sources.set(`${name}.${extension}`, main);
      for (const extension of ["mli", "cmi"]) {
        this.#sources.set(`${name}.${extension}`, signature ?? main);
      }
      for (const source of [signature, implementation]) {
        if (source) this.#sources.set(source.label, source);
        for (const { label, path } of source?.reads ?? []) this.#reads.set(label, path);
      }
    }
  }

  /** The file that a message names: how to show it, and its text if the lines are the user's. */
  #file(name: string): { shown: string; path?: string; text?: Uint8Array } {
    if (Object.hasOwn(this.#origins, name)) {
      return { shown: name, text: new TextEncoder().encode(this.#origins[name]) };
    }
    const source = this.#sources.get(name);
    if (source) {
      const shown = source.path ? displayPath(source.path) : source.label;
      if (source.label !== name) return { shown, path: source.path };
      return {
        shown,
        path: source.path,
        text: source.path ? readIfExists(source.path) : source.body(),
      };
    }
    // A file that a script has included with #use, or that a line directive names.
    const path = this.#reads.get(name.replace(/^\.\//, "")) ??
      (this.#entryPath && resolve(dirname(this.#entryPath), name));
    const isQuoted = path && this.#witness?.mayRead(path) && isSmallFile(path);
    return isQuoted
      ? { shown: displayPath(path), path, text: readIfExists(path) }
      : { shown: name };
  }

  #renameUnits(text: string): string {
    const renamed = text.replace(GENERATED_NAME, (whole, suffix = "") => {
      if (suffix.length > 1) return this.#sources.has(whole) ? this.#file(whole).shown : whole;
      const id = this.#ids.get(whole.slice(0, whole.length - suffix.length));
      return id === undefined ? whole : id ? id + suffix : suffix ? "" : "open__";
    });
    const copy = /(?<=(?:implementation|interface)\s+"?)[A-Z][\w']*\.(?:mli?|cmi)\b/g;
    return renamed.replace(copy, (name) => this.#sources.has(name) ? this.#file(name).shown : name);
  }

  /** The messages with the user's paths and module names, and source excerpts. */
  rewrite(messages: string): string {
    let rewritten = "", at = 0;
    for (const match of messages.matchAll(LOCATION)) {
      const [whole, indent, name, first, last = first, from, to, rest] = match;
      const { shown, text } = this.#file(name!);
      // An error in dk's generated header has no position in the user's file, so cite line 1.
      const place = this.#sources.has(name!) && !text
        ? ", line 1:"
        : whole.slice(whole.indexOf('", line') + 1, whole.length - rest!.length);
      const columns = from === undefined ? undefined : [Number(from), Number(to)];
      rewritten += this.#renameUnits(messages.slice(at, match.index)) + indent +
        log.paint("bold", `File "${shown}"${place}`) + this.#renameUnits(rest!) +
        (text && columns && !rest ? excerpt(text, [Number(first), Number(last)], columns) : "");
      at = match.index + whole.length;
    }
    return (rewritten + this.#renameUnits(messages.slice(at)))
      .replace(/^Error(?=:)/gm, (word) => log.paint("red", word))
      .replace(/^(Warning|Alert)(?= )/gm, (word) => log.paint("yellow", word));
  }

  /** The place of the first error among some messages, or else that of the first warning. */
  placeOf(messages: string): Place | undefined {
    const all = [...messages.matchAll(LOCATION)].filter(([, indent]) => !indent);
    const error = messages.search(/^Error/m);
    const [, , name, line, , from] = all.findLast(({ index }) => index < error) ?? all[0] ?? [];
    if (name === undefined) return;
    const { shown, path = shown, text } = this.#file(name);
    const { generator } = this.#sources.get(name) ?? {};
    if (generator) return { path: generator.path };
    if (this.#sources.has(name) && !text) return { path, line: 1 };
    return { path, line: Number(line), column: from === undefined ? undefined : Number(from) + 1 };
  }

  #error(message: string, reports: readonly Report[], hints: readonly string[]): DkError {
    return new DkError(message, {
      output: reports.map(({ messages }) => this.rewrite(messages)).join(""),
      place: reports[0] && this.placeOf(reports[0].messages),
      hint: [...new Set(hints)].join("\n") || undefined,
    });
  }

  /** The error for some sources that failed to compile. */
  refusal(reports: readonly Report[]): DkError {
    const hints = reports.flatMap(({ messages, source, source: { generator } }) => [
      ...generator
        ? [`That code is what the generator "${displayPath(generator.path)}" printed`]
        : [],
      this.hintFor(messages, source) ?? [],
    ]).flat();
    return this.#error(
      `Cannot compile ${namesOf(reports) || "after an earlier error"}`,
      reports,
      hints,
    );
  }

  /** The error for some sources with warnings, under `--fatal-warnings`. */
  fatalWarnings(reports: readonly Report[]): DkError {
    return this.#error(`Warnings in ${namesOf(reports)} are fatal`, reports, [
      'Mend them, turn one off with [@warning "-NUMBER"], or run without --fatal-warnings',
    ]);
  }

  /** The error for a program that failed to link. */
  linkFailure(entry: Unit | undefined, messages: string): DkError {
    return new DkError(`Cannot link ${entry ? displayName(entry) : "the project"}`, {
      output: this.rewrite(messages),
      hint: /unavailable|No implementation/.test(messages)
        ? "A module that has values needs an .ml beside its .mli"
        : /external function|undefined reference/.test(messages)
        ? "Define the C function in a .c file beside the module that names it, name its C library " +
          'under "cLibraries", or name its package with #require'
        : undefined,
    });
  }

  /** A hint to show after a source's compile errors, if dk has one. */
  hintFor(messages: string, source: Source): string | undefined {
    if (/Stack[_ ]overflow|ended with status 139/.test(messages)) {
      return `The compiler ran out of stack on ${
        source.path ? displayPath(source.path) : source.label
      }. ` +
        "A very long list, or a long chain of operators or statements, does that.\n" +
        "Split it, or keep the data in a file under assets__";
    }
    const unknown = source.unknown.get(UNKNOWN_MODULE.exec(messages)?.[1] ?? "");
    if (unknown) return unknown();
    const isUnbound = /Error: Unbound (value|type|constructor)/.test(messages);
    if (isUnbound && [...source.packages.keys()].some((name) => name.startsWith("compiler-libs"))) {
      return "This file has a module name that dk found only in the package compiler-libs.\n" +
        "If it means a file of yours, that file is missing";
    }
    if (/Uninterpreted extension/.test(messages)) {
      return 'Name its rewriter with #require, or under "packages" in dkproject.jsonc';
    }
  }
}
