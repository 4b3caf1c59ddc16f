// Converts an analysis to and from JSON. Texts, packages and rewriters are not stored: they come
// from replaying the recorded calls (see questions.ts).

import type { Rewriter, Toolchain } from "../../toolchain/toolchain.ts";
import type { Analysis, Edge, LibraryInfo, Scope, Source, Unit } from "../analysis.ts";
import { renderBindings } from "../bindings.ts";
import type { Edit } from "../body.ts";
import type { Scanned } from "../source_reader.ts";
import { BODIES, type SourceFacts, withBody } from "../with_body.ts";
import { movedBody, movedLine, type Moves } from "./moves.ts";
import { restoreBindings, saveBindings, type SavedBindings } from "./saved_bindings.ts";

type Rebuilt = "bindings" | "scope" | "uses" | "packages" | "rewriter" | "unknown";

interface SavedSource {
  facts: Omit<SourceFacts, Rebuilt>;
  label: string;
  bindings: SavedBindings;
  /** `local` is stored as keys into `bindings`. */
  scope?: Omit<Scope, "local"> & { local: string[] };
  /** Each use is a unit's index and a line. */
  uses: [unit: number, line: number][];
  packages: [name: string, line: number][];
  /** The index of the recorded call that reads the source's text, and the edits to that text. */
  text?: { question: number; edits: Edit[]; isScript: boolean };
  /** Without a text: the hash of its rendered bindings. */
  hash?: string;
}

type SavedUnit = Omit<Unit, "implementation" | "interface"> & {
  implementation?: SavedSource;
  interface?: SavedSource;
};

/** An analysis as JSON. Its first unit is the runtime. */
export interface SavedAnalysis {
  units: SavedUnit[];
  entries: number[];
  packages: string[];
  libraries: readonly LibraryInfo[];
}

/** The results of the replayed calls, from which an analysis is restored. */
export interface Answers {
  readonly toolchain: Toolchain;
  /** By the index of the question. A text that has changed comes with its moves. */
  readonly texts: ReadonlyMap<number, { text: Scanned; moves?: Moves }>;
  /** By the joined names of their packages. */
  readonly rewriters: ReadonlyMap<string, Rewriter>;
}

const NO_UNKNOWN_NAMES: Source["unknown"] = new Map();

/** Converts an analysis to JSON. It must have no unknown names, and no source that uses `#use`. */
export function saveAnalysis(
  analysis: Analysis,
  texts: ReadonlyMap<Scanned, number>,
): SavedAnalysis {
  const units = [analysis.runtime, ...analysis.units];
  const indexes = new Map(units.map((unit, index) => [unit, index]));
  function save(source: Source): SavedSource {
    const { label, hash, bindings = new Map(), scope, uses, packages, asScript, ...rest } = source;
    const {
      size: _,
      body: _body,
      menhir: _menhir,
      rewriter: _rewriter,
      unknown: _unknown,
      ...facts
    } = rest;
    const body = BODIES.get(source);
    return {
      facts,
      label,
      bindings: saveBindings(bindings),
      scope: scope && { ...scope, local: [...scope.local.keys()] },
      uses: uses.map(({ unit, line }) => [indexes.get(unit)!, line]),
      packages: [...packages],
      text: body && { question: texts.get(body.scanned)!, edits: body.edits, isScript: !!asScript },
      hash: body ? undefined : hash,
    };
  }
  return {
    units: units.map((unit) => ({
      ...unit,
      implementation: unit.implementation && save(unit.implementation),
      interface: unit.interface && save(unit.interface),
    })),
    entries: analysis.entries.map((entry) => indexes.get(entry)!),
    packages: analysis.packages.map(({ name }) => name),
    libraries: analysis.libraries,
  };
}

function restoreSource(saved: SavedSource, units: readonly Unit[], answers: Answers): Source {
  const { label, scope, hash } = saved, bindings = restoreBindings(saved.bindings);
  const { text, moves } = answers.texts.get(saved.text?.question ?? -1) ?? {};
  const lineOf = (line: number): number => movedLine(line, moves);
  const facts: SourceFacts = {
    ...saved.facts,
    bindings,
    scope: scope && { ...scope, local: new Map(scope.local.map((n) => [n, bindings.get(n)!])) },
    epilogue: saved.facts.epilogue && { ...saved.facts.epilogue, line: text!.outline.lines },
    uses: saved.uses.map(([unit, line]): Edge => ({ unit: units[unit]!, line: lineOf(line) })),
    packages: new Map(saved.packages.map(([name, line]) => [name, lineOf(line)])),
    rewriter: answers.rewriters.get(saved.facts.rewriters.join()),
    unknown: NO_UNKNOWN_NAMES,
  };
  if (!text) {
    const bytes = new TextEncoder().encode(renderBindings(bindings));
    return { ...facts, label, hash: hash!, size: bytes.length, body: () => bytes };
  }
  const body = movedBody(text, { label, edits: saved.text!.edits, moves });
  return withBody(facts, body, saved.text!.isScript);
}

/** Rebuilds an analysis from its JSON and from replayed answers that match the recorded ones. */
export function restoreAnalysis(saved: SavedAnalysis, answers: Answers): Analysis {
  // The saved units are converted in place, so that a source can refer to one not yet restored.
  const units = saved.units as unknown as { -readonly [K in keyof Unit]: Unit[K] }[];
  for (const [index, { implementation, interface: signature }] of saved.units.entries()) {
    if (implementation) {
      units[index]!.implementation = restoreSource(implementation, units, answers);
    }
    if (signature) units[index]!.interface = restoreSource(signature, units, answers);
  }
  const { toolchain } = answers;
  return {
    entries: saved.entries.map((index) => units[index]!),
    units: units.slice(1),
    runtime: units[0]!,
    packages: saved.packages.length > 0 ? toolchain.packages.closure(saved.packages) : [],
    libraries: saved.libraries,
    toolchain,
  };
}
