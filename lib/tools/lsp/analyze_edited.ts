// The analysis leaves out a file with an error, and every file that uses it, but a file that is
// being edited nearly always has one. So the line of each error is hidden, and the analysis is
// repeated.

import {
  type Analysis,
  type Source,
  sourcesOf,
  type Unit,
  type Warning,
} from "../../analysis/analysis.ts";
import type { AnalysisHost } from "../../analysis/analyze.ts";
import { analyzeTolerantly } from "../../analysis/analyze_tolerantly.ts";
import type { EntryPoint } from "../../analysis/resolve/entries.ts";
import { qualifiersOf } from "../../analysis/variants.ts";
import { DkError } from "../../base/errors.ts";
import { readTextIfExists } from "../../base/files.ts";
import { dirname, join, relative, toSlashes } from "../../base/path.ts";
import { listModules } from "../../base/stamp.ts";
import { placeInLibrary } from "../../ids/place_in_library.ts";
import { sourceKindOf } from "../../base/source_kinds.ts";
import type { Workspace } from "../../workspace/workspace.ts";

const MAX_PASSES = 8;
const TOLERANCE = { skipsPartial: false, keepsStranded: true };
/** Matches a directive or a `[@@@dk]` setting. Such a line is hidden by blanking all of it. */
const DIRECTIVE = /^\s*#|\[@@@dk\b.*\]/;

/** A source, and the unit that it belongs to. */
export interface Found {
  unit: Unit;
  source: Source;
}

/** What could be analysed of some files. */
export interface EditedAnalysis {
  analysis: Analysis;
  problems: DkError[];
  warnings: readonly Warning[];
  /** By path. A file whose problems could not be hidden is missing. */
  found: Map<string, Found>;
  /** By path, the lines (from 0) that were altered for the analysis. Merlin gets the originals. */
  hidden: Map<string, number[]>;
}

/** What to analyse. */
export interface EditedRequest {
  /** The files that are wanted. */
  paths: readonly string[];
  /** The editor's unsaved texts, by path. Texts with hidden lines are written into this map too. */
  unsaved: Map<string, Uint8Array>;
  installs: boolean;
  /** Install errors, by package names. The map lives as long as the server. */
  refusals: Map<string, DkError>;
}

/** Installs packages only if the request allows that, and otherwise says why they are missing. */
function installer(
  host: AnalysisHost,
  { installs, refusals }: EditedRequest,
): AnalysisHost["install"] {
  return async (packages, reasons) => {
    const names = packages.join(", ");
    if (!installs) {
      throw refusals.get(names) ??
        new DkError(`Not installed yet: ${names}`, { hint: "Saving the file installs it" });
    }
    await host.install(packages, reasons).catch((error) => {
      if (error instanceof DkError) refusals.set(names, error);
      throw error;
    });
  };
}

async function analyzeFrom(
  workspace: Workspace,
  request: EditedRequest & { start: EntryPoint; target?: string },
): Promise<EditedAnalysis> {
  const { start, paths, unsaved, target } = request;
  const problems = new Map<string, DkError>(), hidden = new Map<string, number[]>();
  /**
   * Hides an error's line: lowercases its names so that none is a module, or blanks a directive.
   * Tells whether the line changed.
   */
  function hide({ place }: DkError): boolean {
    if (!place?.line || sourceKindOf(place.path)?.language.match(/lexer|grammar/)) return false;
    const { path } = place, at = place.line - 1, bytes = unsaved.get(path);
    const text = bytes ? new TextDecoder().decode(bytes) : readTextIfExists(path) ?? "";
    const lines = text.split("\n"), line = lines[at] ?? "", isDirective = DIRECTIVE.test(line);
    lines[at] = isDirective ? "" : line.replace(/\b[A-Z]/g, (letter) => letter.toLowerCase());
    if (lines[at] === line) return false;
    unsaved.set(path, new TextEncoder().encode(lines.join("\n")));
    if (!isDirective) hidden.set(path, [...hidden.get(path) ?? [], at]);
    return true;
  }

  for (let pass = 1;; pass++) {
    let met: readonly DkError[] = [], warnings: readonly Warning[] = [];
    const analysis = await workspace.analyze(start, {
      unsaved,
      target,
      async analyzer(_, host): Promise<Analysis> {
        const install = installer(host, { ...request, installs: request.installs && pass === 1 });
        const partial = await analyzeTolerantly([start], { ...host, install }, TOLERANCE);
        ({ problems: met, warnings } = partial);
        return partial.analysis;
      },
    });
    for (const problem of met) {
      const isRepeat = pass > 1 && !problem.place;
      if (!isRepeat) problems.set(`${problem.location} ${problem.message}`, problem);
    }
    const found = new Map<string, Found>();
    for (const unit of analysis.units) {
      for (const source of sourcesOf(unit)) {
        if (source.path) found.set(source.path, { unit, source });
      }
    }
    const isDone = paths.every((path) => found.has(path)) || pass === MAX_PASSES;
    if (isDone || !met.map(hide).includes(true)) {
      return { analysis, problems: [...problems.values()], warnings, found, hidden };
    }
  }
}

/** The entry point for a `.gen.ml`. In a library, it has the scope of the module it generates. */
function generatorAt(path: string): EntryPoint {
  const place = placeInLibrary(path);
  if (!place) return { kind: "file", path };
  const id = place.id.split(".")[0]!, dir = join(place.youDir, id);
  const route = toSlashes(relative(dir, path)).replace(/[^/]*$/, "");
  const library = { id, origin: "you", dir, label: "" } as const;
  return { kind: "generator", path, library, route, waiting: [] };
}

/** The scripts that may use a loose file: those in its folder and in the parent folder. */
function scriptsAround(path: string): string[] {
  return [dirname(dirname(path)), dirname(path)].flatMap((dir) =>
    listModules(dir).filter((name) => /^[^.]+\.ml$/.test(name)).map((name) => `${dir}/${name}`)
  );
}

/**
 * Analyses some files in spite of their errors. A loose file that uses unknown names is analysed
 * again together with the scripts around it, since the names may be siblings of such a script.
 *
 * @throws {DkError} If the project cannot be opened, or a file's name cannot be a script's.
 */
export async function analyzeEdited(
  workspace: Workspace,
  request: EditedRequest,
): Promise<EditedAnalysis> {
  const { paths } = request, path = paths[0]!, isAlone = paths.length === 1;
  const from = (start: EntryPoint, more = {}): Promise<EditedAnalysis> =>
    analyzeFrom(workspace, { ...request, start, ...more });
  if (isAlone && path.endsWith(".gen.ml")) return await from(generatorAt(path));
  const target = isAlone ? qualifiersOf(path)?.system : undefined;
  const first = await from({ kind: "files", paths }, {
    target: target === "unix" ? undefined : target,
  });
  if (!isAlone || first.problems.length > 0) return first;
  // A variant that another variant overrides belongs to no module, so it is analysed as a script.
  if (!first.found.has(path)) return await from({ kind: "file", path });

  const unknown = ({ found }: EditedAnalysis): number =>
    found.get(path)?.source.unknown.size ?? Infinity;
  const around = unknown(first) === 0 || placeInLibrary(path) ? [] : scriptsAround(path);
  if (!around.some((other) => dirname(other) !== dirname(path))) return first;
  const second = await from({ kind: "sources", paths: around }, { paths: [], installs: false });
  return unknown(second) < unknown(first) ? { ...second, problems: [] } : first;
}
