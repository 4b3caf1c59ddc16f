import type { Diagnostic } from "vscode-languageserver/node.js";
import type { Source, Warning } from "../../analysis/analysis.ts";
import { scan } from "../../analysis/syntax/scanner.ts";
import { DkError } from "../../base/errors.ts";
import { WATCHED_NAMES } from "../../workspace/outline_memo.ts";
import { atLine, fromCompiler, fromError, fromMerlin } from "./diagnostics.ts";
import type { Merlin, MerlinSetup } from "./merlin.ts";
import { MerlinText, withoutLineDirectives } from "./merlin_text.ts";
import type { MerlinError, View } from "./view.ts";

/** Matches the errors that the compiler reports for a module but the toplevel does not. */
const ONLY_IN_MODULES = /^Multiple definition of|cannot\s+be\s+generalized|non-generalizable/;
const MISSING_MODULE = /^Unbound module "?([^\s"]+)|is\s+an\s+alias\s+for\s+module\s+"?([^\s",]+)/;

/** A module that a document uses, and that does not compile. */
export interface BrokenUse {
  /** The line of its first mention. */
  line: number;
  /** The module's short name and its compilation unit name. */
  names: readonly string[];
  /** The file that has the error. */
  culprit: string;
  /** Whether its last good interface is used instead. */
  hasEarlier: boolean;
}

/** What an analysis and a build have found out about a document. */
export interface ScriptFacts {
  path: string;
  merlin: Merlin;
  /** Absent if Merlin cannot read this kind of file. */
  setup?: MerlinSetup;
  /** Absent if the analysis had to leave the document out. */
  compiled?: { source: Source; header(source: Source): string };
  /** The lines, from 0, that were hidden from the analysis. */
  hidden: readonly number[];
  problems: readonly DkError[];
  warnings: readonly Warning[];
  broken: readonly BrokenUse[];
  /** The compiler's errors, for the checks that Merlin does not make. */
  refusal?: string;
  pathOf(file: string): string | undefined;
  isCurrent(): boolean;
}

/**
 * A digest of everything in a text that affects the analysis. There is none if the text cannot be
 * scanned, or has directives, which rewrite it.
 */
function digestOf(text: string, { path }: ScriptFacts): string | undefined {
  try {
    const options = { signature: path.endsWith(".mli"), watched: WATCHED_NAMES };
    const outline = { ...scan(text, options), definitions: 0, lines: 0 };
    const digest = JSON.stringify(outline, (key, v) => /^(line|start|end)$/.test(key) ? 0 : v);
    return /"kind":"(directive|declare)"/.test(digest) ? undefined : digest;
  } catch (error) {
    if (!(error instanceof DkError)) throw error;
  }
}

/** A document that dk's own engine builds. */
export class ScriptView implements View {
  readonly path: string;
  readonly text: MerlinText;
  readonly #document: string;
  readonly #facts: ScriptFacts;
  /** Whether the document has been edited since it was analysed. */
  readonly #isLater: boolean;

  constructor(document: string, facts: ScriptFacts, { isLater = false } = {}) {
    this.path = facts.path;
    this.#document = document;
    this.#facts = facts;
    this.#isLater = isLater;
    const source = facts.setup && facts.compiled?.source;
    this.text = source ? this.#textOf(source) : new MerlinText(document);
  }

  #textOf(source: Source): MerlinText {
    const body = this.#isLater
      ? withoutLineDirectives(this.#document).replace(/^#!.*/, "")
      : new TextDecoder().decode(source.body());
    const compiled = { text: this.#facts.compiled!.header(source) + body, label: source.label };
    const text = new MerlinText(this.#document, compiled);
    for (const line of this.#facts.hidden) text.restore(line);
    return text;
  }

  async #ask<Answer>({ text }: MerlinText, query: string[]): Promise<Answer | undefined> {
    const { merlin, setup } = this.#facts;
    return setup && await merlin.ask<Answer>(setup, { text, query });
  }

  ask<Answer>(...query: string[]): Promise<Answer | undefined> {
    return this.#ask(this.text, query);
  }

  async #merlinDiagnostics(source: Source): Promise<Diagnostic[]> {
    let { text } = this, errors = await this.ask<MerlinError[]>("errors") ?? [];
    if (source.asScript && errors.some(({ message }) => ONLY_IN_MODULES.test(message))) {
      if (this.#isLater) errors = errors.filter(({ message }) => !ONLY_IN_MODULES.test(message));
      else errors = await this.#ask(text = this.#textOf(source.asScript()), ["errors"]) ?? [];
    }
    const { hidden, broken } = this.#facts;
    const lacking = broken.flatMap(({ names, hasEarlier }) => hasEarlier ? [] : names);
    return errors.flatMap((error) => {
      const [, unbound, aliased] = MISSING_MODULE.exec(error.message) ?? [];
      if (lacking.includes(unbound ?? aliased ?? "")) return [];
      const hint = unbound && source.unknown.get(unbound)?.();
      return fromMerlin(hint ? { ...error, sub: [{ message: hint }] } : error, text);
    }).filter(({ range }) => !hidden.includes(range.start.line));
  }

  async diagnose(): Promise<Diagnostic[]> {
    const { compiled, problems, warnings, broken, refusal } = this.#facts;
    const found = compiled ? await this.#merlinDiagnostics(compiled.source) : [];
    const hasErrors = found.some(({ severity }) => severity === 1);
    return [
      ...problems.map((problem) => fromError(problem, this)),
      ...warnings.map(({ place: { line }, message }) =>
        atLine(this.text, { line, message, isWarning: true })
      ),
      ...broken.map(({ line, names, culprit, hasEarlier }) =>
        atLine(this.text, {
          line,
          message: `${names[0]} does not compile, because of an error in "${culprit}"` +
            (hasEarlier ? ". Its last good interface is used" : ""),
          isWarning: hasEarlier,
        })
      ),
      ...found,
      ...refusal && !hasErrors && !this.#isLater ? fromCompiler(refusal, this) : [],
    ];
  }

  pathOf(file: string): string | undefined {
    return this.#facts.pathOf(file);
  }

  isCurrent(): boolean {
    return this.#facts.isCurrent();
  }

  withText(text: string): View | undefined {
    const facts = this.#facts, { setup, compiled, problems, warnings, broken } = facts;
    if (!setup || !compiled || facts.hidden.length > 0) return;
    // dk's own diagnostics keep their line numbers, which are stale once lines are added or
    // removed.
    const hasMoved = text.split("\n").length !== this.text.lines.length;
    if (hasMoved && problems.length + warnings.length + broken.length > 0) return;
    // With conditional compilation, the dependencies also depend on the preprocessor's output.
    if (compiled.source.rewriters.includes("ppx_optcomp") || this.path.includes(".cppo.")) return;
    const digest = digestOf(text, facts);
    if (digest === undefined || digest !== digestOf(this.#document, facts)) return;
    return new ScriptView(text, facts, { isLater: true });
  }
}
