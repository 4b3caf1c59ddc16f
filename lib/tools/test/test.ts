import { SourceChanged } from "../../analysis/source_reader.ts";
import { DkError, UsageError } from "../../base/errors.ts";
import { log, print } from "../../base/log.ts";
import { resolve } from "../../base/path.ts";
import { displayPath } from "../../build/display_name.ts";
import type { Settings } from "../../workspace/settings.ts";
import { openWorkspace, type Workspace } from "../../workspace/workspace.ts";
import { TestBuilder } from "./build_tests.ts";
import { runWithDune, shareWithDune } from "./dune_tests.ts";
import { findTests, type TestFile } from "./find_tests.ts";
import { formatFailure, formatJunit, formatSummary } from "./report.ts";
import type { TestResult } from "./result.ts";
import { runTest } from "./run_test.ts";
import { endTestsOnSignal } from "./test_process.ts";

const DEFAULT_TIMEOUT_SECONDS = 120;
const ATTEMPTS = 3;

/** What Test takes beside the shared settings, as typed. */
export interface TestSettings {
  watch: boolean;
  update: boolean;
  coverage: boolean;
  filter?: string;
  timeout?: string;
  format?: string;
}

/** One run of all the tests that the command line asks for. */
class TestRun {
  readonly #workspace: Workspace;
  readonly #own: TestSettings;
  readonly #results: TestResult[] = [];
  readonly #startedAt = Date.now();
  #total = 0;
  /** The exit status, once a signal has ended the run. */
  #interrupted?: number;

  constructor(workspace: Workspace, own: TestSettings) {
    this.#workspace = workspace;
    this.#own = own;
  }

  /** Runs and reports the tests, and gives the exit status. */
  async run(): Promise<number> {
    const workspace = this.#workspace, { settings: { args, pwd }, project } = workspace;
    const { filter, update, coverage, timeout } = this.#own;
    const paths = args.length > 0 ? args.map((word) => resolve(pwd, word)) : undefined;
    const files = findTests(workspace, { paths, filter });
    // Dune cannot pick tests by name, so a filter gives it the folders of the files that match.
    const roots = filter === undefined ? paths ?? [project.dir] : [];
    const { dune, own } = await shareWithDune(workspace, { roots, files });
    if (coverage && dune.length > 0) {
      throw new DkError("--coverage cannot measure tests that Dune runs", {
        hint: "Give Dune's libraries (instrumentation (backend bisect_ppx)), or drop --coverage",
      });
    }
    this.#total = dune.length + own.length;
    for (const tests of dune) {
      this.#note(await runWithDune(workspace, tests, { update, timeout: Number(timeout ?? 0) }));
    }
    const measured = own.length > 0 ? await this.#runFiles(own) : "";
    log.clearProgress();
    if (this.#interrupted) return this.#interrupted;
    if (this.#results.length === 0) throw this.#noTests(paths ?? [project.dir]);
    return this.#conclude(measured);
  }

  /** Builds and runs test files on all cores, and returns the coverage summary, if any. */
  async #runFiles(files: readonly TestFile[]): Promise<string> {
    const workspace = this.#workspace, { update, coverage: measures } = this.#own;
    const timeout = Number(this.#own.timeout ?? DEFAULT_TIMEOUT_SECONDS);
    const builder = new TestBuilder(workspace, { coverage: measures });
    await builder.build(files);
    for (const result of builder.failed) this.#note(result);
    const plans = builder.planned.map(({ plan }) => plan);
    const coverage = measures ? new (await import("./coverage.ts")).Coverage(plans) : undefined;
    const queue = builder.planned.values();
    const work = async (): Promise<void> => {
      for (const test of queue) {
        const scratch = workspace.makeFolder(), isOver = (): boolean => !!this.#interrupted;
        const result = await runTest(workspace, test, { timeout, update, scratch, isOver });
        if (this.#interrupted) return;
        coverage?.add(test.plan, scratch);
        if (result) this.#note(result);
      }
    };
    {
      using _ = endTestsOnSignal((status) => this.#interrupted = status);
      const workers = Array.from({ length: navigator.hardwareConcurrency }, work);
      // Waits for every worker before an error is thrown, so that no test is left running.
      await Promise.allSettled(workers);
      await Promise.all(workers);
    }
    const [first] = builder.planned;
    if (!coverage || !first || this.#interrupted) return "";
    return await coverage.report(workspace, first.builder.analysis.toolchain);
  }

  #note(result: TestResult): void {
    this.#results.push(result);
    log.clearProgress();
    for (const path of result.updated ?? []) log.info(`Updated ${path}`);
    if (this.#own.format !== "junit") print(formatFailure(result));
    log.progress(`Ran ${this.#results.length} of ${this.#total} tests`);
  }

  #conclude(measured: string): number {
    const results = this.#results.toSorted((a, b) => a.name < b.name ? -1 : 1);
    const seconds = (Date.now() - this.#startedAt) / 1000;
    const summary = measured + formatSummary(results, seconds);
    if (this.#own.format === "junit") {
      print(formatJunit(results, seconds));
      for (const line of summary.trimEnd().split("\n")) log.info(line);
    } else print(summary);
    return results.some(({ failure }) => failure !== undefined) ? 1 : 0;
  }

  #noTests(roots: readonly string[]): DkError {
    const { filter } = this.#own;
    const where = roots.map((path) => `"${displayPath(path) || path}"`).join(", ");
    if (filter !== undefined) {
      return new DkError(`No test in ${where} matches "${filter}"`, {
        hint: "--filter looks for its text in each test's path, and in the names of inline tests",
      });
    }
    return new DkError(`There are no tests in ${where}`, {
      hint: "A test is a file named *_test.ml or test_*.ml, or a let%test or let%expect_test",
    });
  }
}

function checkOptions({ format, timeout }: TestSettings): void {
  if (format !== undefined && format !== "text" && format !== "junit") {
    throw new UsageError(`Test has no format "${format}"`, { hint: "Use text or junit" });
  }
  if (timeout !== undefined && !/^\d+(\.\d+)?$/.test(timeout)) {
    throw new UsageError(`--timeout takes a number of seconds, not "${timeout}"`, {
      hint: "Write it like 30 or 0.5; 0 means no limit",
    });
  }
}

/** Builds and runs tests. The status is 1 if one fails. */
export async function run(settings: Settings, own: TestSettings): Promise<number> {
  checkOptions(own);
  if (own.watch) {
    const { watchTask } = await import("../watch/watch.ts");
    return await watchTask(settings, async (workspace) => {
      if (await new TestRun(workspace, own).run() <= 1) log.info("Waiting for a change");
    });
  }
  for (let attempts = 1;; attempts++) {
    try {
      await using workspace = await openWorkspace(settings);
      const status = await new TestRun(workspace, own).run();
      await workspace.save();
      return status;
    } catch (error) {
      if (!(error instanceof SourceChanged) || attempts === ATTEMPTS) throw error;
    }
  }
}
