import { type Analysis, sourcesOf } from "../../analysis/analysis.ts";
import { analyzeTolerantly, type PartialAnalysis } from "../../analysis/analyze_tolerantly.ts";
import { SourceChanged } from "../../analysis/source_reader.ts";
import type { System } from "../../analysis/variants.ts";
import { DkError } from "../../base/errors.ts";
import { log } from "../../base/log.ts";
import type { Builder } from "../../build/builder.ts";
import { mayNeedDune } from "../../workspace/dune.ts";
import { generating } from "../../workspace/generating.ts";
import type { Settings } from "../../workspace/settings.ts";
import { openWorkspace, type Workspace } from "../../workspace/workspace.ts";
import { CheckFindings } from "./findings.ts";
import { nothingIn, type Subject, subjectsOf } from "./subjects.ts";

const CHECKING = { backend: "bytecode", keepGoing: true, warnings: "none" } as const;
/** The flag of a rewriter that drops inline tests. */
const DROP_TESTS = "-inline-test-drop";

/** Checks the subjects of one workspace, and gathers what is wrong with them. */
class Checker {
  readonly findings: CheckFindings;
  /** Whether any source was found. */
  hasChecked = false;
  readonly #workspace: Workspace;

  constructor(workspace: Workspace, findings: CheckFindings) {
    this.findings = findings;
    this.#workspace = workspace;
  }

  async #analyze(starts: Subject, system?: System): Promise<PartialAnalysis> {
    let partial!: PartialAnalysis;
    await this.#workspace.analyze(starts[0], {
      target: system,
      analyzer: async (_, host) => {
        // Code need not be portable, so a script with no variant for the other system is skipped.
        partial = await analyzeTolerantly(starts, host, { skipsPartial: system !== undefined });
        return partial.analysis;
      },
    });
    const { analysis, problems, uninstalled, warnings } = partial;
    this.hasChecked ||= analysis.entries.length + problems.length > 0;
    for (const warning of warnings) this.findings.warn(warning);
    for (const problem of problems) {
      if (!system || !uninstalled.includes(problem)) this.findings.problem(problem);
      else log.warn(`Some code for ${system} is not checked: ${problem.message}`);
    }
    return partial;
  }

  async #attempt(compile: () => Promise<unknown>, system?: System): Promise<void> {
    try {
      await compile();
    } catch (error) {
      if (!(error instanceof DkError) || error instanceof SourceChanged) throw error;
      this.findings.refusal(error, system);
    }
  }

  #builderFor(analysis: Analysis, system?: System): Builder {
    return this.#workspace.builder(analysis, { ...CHECKING, ...system && { made: new Map() } });
  }

  /** Compiles again the You files whose rewriter has dropped inline tests, this time with those. */
  async #compileInlineTests(analysis: Analysis, system?: System): Promise<Builder | undefined> {
    const units = analysis.units.filter(({ origin, implementation }) =>
      origin === "you" && implementation?.rewriter?.command.includes(DROP_TESTS)
    );
    if (units.length === 0) return;
    const { keepingTests } = await import("./keeping_tests.ts");
    const rewriterOf = await keepingTests(units.map((unit) => unit.implementation!), {
      toolchain: analysis.toolchain,
      request: this.#workspace.compiler.request,
    });
    const options = { ...CHECKING, rewriterOf, made: new Map() };
    const builder = this.#workspace.builder(analysis, options);
    await this.#attempt(() => builder.compile(units), system);
    return builder;
  }

  /** Compiles an analysis. C is skipped for another `system`, whose headers may be missing. */
  async #compile(builder: Builder, system?: System): Promise<void> {
    const { analysis } = builder;
    await this.#attempt(() => builder.compileAll(), system);
    const own = analysis.units.filter(({ origin }) => origin === "you").flatMap(sourcesOf);
    const withTests = await this.#compileInlineTests(analysis, system);
    for (const source of own) {
      const messages = withTests?.warnings.get(source) ?? builder.warnings.get(source);
      if (messages) this.findings.warnOf((await builder.diagnostics()).rewrite(messages));
    }
    const foreign = analysis.units.flatMap((unit) => unit.foreign ?? []);
    if (system || foreign.length === 0) return;
    const { compileStubs } = await import("../../build/c/stubs.ts");
    const cBuilder = this.#workspace.builder(analysis, { backend: "bytecode", warnings: "all" });
    await this.#attempt(() => compileStubs(cBuilder, { foreign, packages: analysis.packages }));
  }

  /** Has Dune check those files of a subject that Dune builds, and returns the rest, if any. */
  async checkWithDune(subject: Subject): Promise<Subject | undefined> {
    const [start] = subject;
    const paths = start?.kind === "file"
      ? [start.path]
      : start?.kind === "sources"
      ? start.paths
      : [];
    if (!mayNeedDune(this.#workspace, paths)) return subject;
    const { checkWithDune } = await import("../../workspace/dune_tools.ts");
    const { rest, errors } = await checkWithDune(this.#workspace, paths);
    for (const error of errors) {
      if (error.output) this.findings.refusal(error);
      else this.findings.problem(error);
    }
    if (rest.length === paths.length) return subject;
    this.hasChecked = true;
    if (rest.length > 0) return [{ kind: "sources", paths: rest }];
  }

  /**
   * Checks the scripts that need an older compiler in a workspace of their own. Unrelated scripts
   * may need different compilers, and the check as a whole only moves to a newer one. Returns the
   * paths that are left to check, or nothing if no script needs an older compiler.
   */
  async #checkOlderApart(
    builder: Builder,
    paths: readonly string[],
  ): Promise<string[] | undefined> {
    const previous = this.#workspace, { settings, witness, compiler } = previous;
    if (compiler.request.version || await builder.compileAll().then(() => true, () => false)) {
      return;
    }
    const older = await (await import("./older_scripts.ts")).findOlderScripts(builder, witness);
    if (!older) return;
    await using workspace = await openWorkspace(settings, { ocaml: older.ocaml, previous });
    await new Checker(workspace, this.findings).check([{ kind: "sources", paths: older.entries }]);
    return paths.filter((path) => !older.reached.has(path));
  }

  /** Checks a subject for this machine, and then for each system that has variants of its own. */
  async check(starts: Subject): Promise<void> {
    const { analysis, otherSystems } = await this.#analyze(starts), [start] = starts;
    const builder = this.#builderFor(analysis);
    if (start?.kind === "sources") {
      const paths = await this.#checkOlderApart(builder, start.paths);
      if (paths && paths.length < start.paths.length) {
        return await this.check([{ ...start, paths }]);
      }
    }
    await generating(this.#workspace, analysis, () => this.#compile(builder));
    for (const system of otherSystems) {
      const other = await this.#analyze(starts, system);
      await this.#compile(this.#builderFor(other.analysis, system), system);
    }
  }
}

/**
 * Type-checks the entry of a workspace, the files and folders of its arguments, or else its whole
 * project, and logs every warning.
 *
 * @throws {DkError} With every error that does not follow from another, or if nothing is checked.
 */
export async function check(workspace: Workspace): Promise<void> {
  const checker = new Checker(workspace, new CheckFindings());
  for (const subject of subjectsOf(workspace)) {
    const rest = await checker.checkWithDune(subject);
    if (rest) await checker.check(rest);
  }
  checker.findings.conclude(workspace.settings);
  if (!checker.hasChecked) throw nothingIn(workspace.project.dir);
}

/** Type-checks a script or the project, and runs nothing. */
export async function run(settings: Settings, own: { watch: boolean }): Promise<number> {
  if (own.watch) {
    const { watchTask } = await import("../watch/watch.ts");
    return await watchTask(settings, async (workspace) => {
      await check(workspace);
      log.info("No errors; waiting for a change");
    });
  }
  await using workspace = await openWorkspace(settings);
  await check(workspace);
  await workspace.save();
  return 0;
}
