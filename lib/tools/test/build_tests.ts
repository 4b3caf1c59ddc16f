// Tests share one analysis and one builder, so that each module is compiled once. A test that
// cannot be built becomes a failed result, and stops no other.

import type { Analysis, Source, Unit } from "../../analysis/analysis.ts";
import type { AnalysisHost } from "../../analysis/analyze.ts";
import { analyzeTolerantly, type PartialAnalysis } from "../../analysis/analyze_tolerantly.ts";
import { partOf } from "../../analysis/part_of.ts";
import type { EntryPoint } from "../../analysis/resolve/entries.ts";
import { separateNamesakes } from "../../analysis/separate_namesakes.ts";
import { SourceChanged } from "../../analysis/source_reader.ts";
import { DkError, formatPlace } from "../../base/errors.ts";
import { log } from "../../base/log.ts";
import type { Builder } from "../../build/builder.ts";
import { type LinkPlan, planLink } from "../../build/link_plan.ts";
import type { Backend } from "../../build/workshop.ts";
import { openRewriter } from "../../toolchain/findlib/rewriter.ts";
import type { Rewriter } from "../../toolchain/toolchain.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { TestFile } from "./find_tests.ts";
import { ANY_LIBRARY, needsNativeRunner, planInlineTests, withOwnLibrary } from "./inline_tests.ts";
import { type TestResult, unbuilt } from "./result.ts";

const INSTRUMENTER = "bisect_ppx";

/** A test with its link plan. Its modules have been compiled, except for those with errors. */
export interface PlannedTest {
  readonly file: TestFile;
  readonly builder: Builder;
  readonly plan: LinkPlan;
}

/** Returns an error in the user's code. Rethrows anything else: a bug in dk, or `SourceChanged`. */
export function asMistake(error: unknown): DkError {
  if (error instanceof DkError && !(error instanceof SourceChanged)) return error;
  throw error;
}

function keepsTests({ implementation }: Unit): boolean {
  return implementation?.rewriter?.command.includes(ANY_LIBRARY) ?? false;
}

function foreignTests(): DkError {
  return new DkError("dk runs only the inline tests of ppx_inline_test and ppx_expect", {
    hint: "This file names another rewriter. If its tests are for those two, name them as well",
  });
}

/** Builds the tests of one workspace. */
export class TestBuilder {
  readonly planned: PlannedTest[] = [];
  readonly failed: TestResult[] = [];
  readonly #workspace: Workspace;
  readonly #measures: boolean;
  readonly #rewriters = new Map<string, Promise<Rewriter>>();
  /** The files that are only tests, and whose coverage is of no interest. */
  #scripts: ReadonlySet<string> = new Set();

  /** With `coverage`, the project's modules are instrumented. */
  constructor(workspace: Workspace, { coverage }: { coverage: boolean }) {
    this.#workspace = workspace;
    this.#measures = coverage;
  }

  /**
   * Fills `planned` and `failed`. Throws only errors that affect every test, such as a bad lock.
   */
  async build(files: readonly TestFile[]): Promise<void> {
    this.#scripts = new Set(files.filter((file) => file.isScript).map(({ path }) => path));
    const shared = files.filter(({ pinsCompiler }) => !pinsCompiler);
    for (const group of separateNamesakes(shared)) await this.#buildTogether(group);
    for (const file of files) if (file.pinsCompiler) await this.#buildAlone(file);
  }

  async #buildAlone(file: TestFile): Promise<void> {
    try {
      await this.#buildTogether([file]);
    } catch (error) {
      this.failed.push(unbuilt(file.name, [asMistake(error)]));
    }
  }

  async #buildTogether(files: readonly TestFile[]): Promise<void> {
    while (true) {
      const { analysis, problems, warnings } = await this.#analyze(files);
      if (await this.#installsInstrumenter(analysis)) continue;
      const entries = new Map(analysis.entries.map((unit) => [unit.implementation?.path, unit]));
      const found = files.filter(({ path }) => entries.has(path));
      const foreign = found.filter((f) => f.hasInlineTests && !keepsTests(entries.get(f.path)!));
      const runnable = found.filter((file) => !foreign.includes(file));
      const planned = await this.#plan(analysis, runnable.map((f) => [f, entries.get(f.path)!]));
      if (await this.#compilesOrMoves(planned) === "moved") continue;
      for (const { place, message } of warnings) log.warn(`${formatPlace(place)}: ${message}`);
      this.planned.push(...planned);
      for (const { name } of foreign) this.failed.push(unbuilt(name, [foreignTests()]));
      for (const file of files.filter(({ path }) => !entries.has(path))) {
        // Only an analysis of the file alone tells which of several problems are its own.
        if (files.length > 1 && problems.length !== 1) await this.#buildAlone(file);
        else if (problems.length > 0) this.failed.push(unbuilt(file.name, problems));
      }
      return;
    }
  }

  #openRewriter(names: readonly string[]): Promise<Rewriter> {
    const { current, request } = this.#workspace.compiler, key = [current.identity, names].join();
    if (!this.#rewriters.has(key)) {
      this.#rewriters.set(key, openRewriter(current, names, request, { inlineTests: ANY_LIBRARY }));
    }
    return this.#rewriters.get(key)!;
  }

  async #analyze(files: readonly TestFile[]): Promise<PartialAnalysis> {
    const paths = files.map(({ path }) => path);
    const start: EntryPoint = files.length === 1 && files[0]!.pinsCompiler
      ? { kind: "file", path: paths[0]! }
      : { kind: "files", paths };
    let partial!: PartialAnalysis;
    await this.#workspace.analyze(start, {
      analyzer: async (_, host: AnalysisHost) => {
        const keepingTests = { ...host, openRewriter: this.#openRewriter.bind(this) };
        partial = await analyzeTolerantly([start], keepingTests);
        return partial.analysis;
      },
    });
    return partial;
  }

  /**
   * Installs bisect_ppx if coverage needs it, and tells whether it did: the compiler may change.
   */
  async #installsInstrumenter({ toolchain, packages }: Analysis): Promise<boolean> {
    if (!this.#measures || toolchain.packages.has(INSTRUMENTER)) return false;
    const needs = packages.map(({ name }) => name);
    await this.#workspace.compiler.install([INSTRUMENTER], { needs });
    return true;
  }

  /** Returns a lookup of each implementation's rewriter, with bisect_ppx added under coverage. */
  async #rewritersOf({ units }: Analysis): Promise<(unit: Unit) => Rewriter | undefined> {
    const byPath = new Map<string | undefined, Rewriter>();
    for (const { origin, implementation: source } of units) {
      const isMeasured = this.#measures && origin === "you" && source?.path?.endsWith(".ml") &&
        !this.#scripts.has(source.path);
      if (!isMeasured) continue;
      const names = [...source!.rewriters, INSTRUMENTER].sort();
      byPath.set(source!.path, await this.#openRewriter(names));
    }
    return ({ implementation: source }) => byPath.get(source?.path) ?? source?.rewriter;
  }

  #backendOf({ implementation }: Unit): Backend {
    const { settings, project } = this.#workspace;
    const chosen = settings.backend ?? implementation?.settings?.backend?.text ??
      project.config.backend;
    return chosen === "native" ? "native" : "bytecode";
  }

  async #plan(analysis: Analysis, tests: [TestFile, Unit][]): Promise<PlannedTest[]> {
    const ownRewriterOf = await this.#rewritersOf(analysis);
    function rewriterOf(unit: Unit, source: Source): Rewriter | undefined {
      const rewriter = source === unit.interface ? source.rewriter : ownRewriterOf(unit);
      return rewriter && withOwnLibrary(rewriter, unit);
    }
    const builders = new Map<Backend, Builder>(), { toolchain } = analysis;
    return tests.map(([file, entry]) => {
      const isNative = file.hasInlineTests && needsNativeRunner(toolchain);
      const backend = isNative ? "native" : this.#backendOf(entry), part = partOf(analysis, entry);
      if (!builders.has(backend)) {
        const options = { backend, keepGoing: true, rewriterOf, made: new Map() };
        builders.set(backend, this.#workspace.builder(analysis, options));
      }
      const plan = (file.hasInlineTests ? planInlineTests : planLink)(part, {
        entry: part.entries[0],
        settings: "from dk",
        packages: this.#measures ? toolchain.packages.runtimeOf(INSTRUMENTER) : [],
      });
      return { file, builder: builders.get(backend)!, plan };
    });
  }

  /** Compiles what it can. Returns "moved" if an error made the workspace switch compilers. */
  async #compilesOrMoves(planned: readonly PlannedTest[]): Promise<"compiled" | "moved"> {
    for (const [builder, tests] of Map.groupBy(planned, ({ builder }) => builder)) {
      try {
        await builder.compile([...new Set(tests.flatMap(({ plan }) => plan.units))]);
      } catch (error) {
        // The error is not reported here: linking each test reports that test's own errors.
        const moved = await this.#workspace.compiler.moveFor(asMistake(error))
          .catch((refusal) => void log.warn(asMistake(refusal).message));
        if (moved) return "moved";
      }
    }
    return "compiled";
  }
}
