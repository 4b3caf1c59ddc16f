// The analysis for tools that must see past an error. A module with a problem is left out together
// with all that uses it, as the compiler leaves out what depends on a file that it refuses.

import { DkError } from "../base/errors.ts";
import type { Analysis } from "./analysis.ts";
import type { AnalysisHost } from "./analyze.ts";
import { conclude } from "./resolve/conclude.ts";
import type { Draft, Module, Site } from "./resolve/draft.ts";
import { type EntryPoint, reachEntries } from "./resolve/entries.ts";
import { linkOrder } from "./resolve/link_order.ts";
import { OPAQUE, type Shape } from "./resolve/shape.ts";
import { SourceChanged } from "./source_reader.ts";
import { Universe } from "./resolve/universe.ts";

/** The modules that can be compiled, and why the others cannot. */
export interface PartialAnalysis {
  readonly analysis: Analysis;
  readonly problems: readonly DkError[];
}

class TolerantUniverse extends Universe {
  /** By their sorted lines, since a cycle is listed from wherever it was entered. */
  readonly problems: Map<string, DkError> = new Map();
  readonly #broken: Set<Module> = new Set();
  readonly #resolving: Draft[] = [];
  readonly #refusals: { error: () => Error; module?: Module }[] = [];

  note(error: unknown, module?: Module): void {
    if (!(error instanceof DkError) || error instanceof SourceChanged) throw error;
    const key = [error.location, ...error.message.split("\n").sort()].join("\n");
    if (!this.problems.has(key)) this.problems.set(key, error);
    if (module) this.#broken.add(module);
  }

  override reach(module: Module, site?: Site): void {
    if (!module.problem) return super.reach(module, site);
    this.note(module.problem, module);
    site?.draft.uses.set(module, site.line);
  }

  override refuseLater(error: () => Error): void {
    this.#refusals.push({ error, module: this.#resolving.at(-1)?.module });
  }

  override async resolve(draft: Draft): Promise<Shape> {
    this.#resolving.push(draft);
    try {
      return await super.resolve(draft);
    } catch (error) {
      this.note(error, draft.module);
      return OPAQUE;
    } finally {
      this.#resolving.pop();
    }
  }

  #dropBroken(): void {
    const users = Map.groupBy(
      this.drafts.flatMap(({ module, uses }) => [...uses.keys()].map((used) => ({ module, used }))),
      ({ used }) => used,
    );
    for (const broken of this.#broken) {
      this.reached.delete(broken);
      for (const { module } of users.get(broken) ?? []) this.#broken.add(module);
    }
  }

  #noteCycles(): void {
    try {
      linkOrder([], this.reached);
    } catch {
      for (const module of this.reached) {
        try {
          linkOrder([module], []);
        } catch (error) {
          this.note(error, module);
        }
      }
    }
  }

  /** Leaves only modules of which an analysis can be made. */
  async prune(host: AnalysisHost): Promise<void> {
    for (const { rewriters, module } of this.drafts) {
      const names = [...rewriters].sort();
      // That a rewriter could not be installed has been noted.
      if (!names.every((name) => this.packages.toolchain.packages.has(name))) {
        this.#broken.add(module);
      } else if (names.length > 0) {
        await host.openRewriter(names).catch((error) => this.note(error, module));
      }
    }
    this.#dropBroken();
    this.#noteCycles();
    this.#dropBroken();
    // A name may be unknown only because the module that defines it is broken.
    for (const { error, module } of this.#refusals) {
      if (!module || this.reached.has(module)) this.note(error(), module);
    }
    this.#dropBroken();
  }
}

/**
 * Analyses all that can be analysed of what some starts reach.
 *
 * @throws {DkError} If a start itself cannot be found.
 */
export async function analyzeTolerantly(
  starts: readonly EntryPoint[],
  host: AnalysisHost,
): Promise<PartialAnalysis> {
  const attempted = new Set<string>(), failures: unknown[] = [];
  while (true) {
    const universe = new TolerantUniverse(host.request());
    const { entries: found, runtime } = await reachEntries(universe, starts);
    if (!await universe.close()) {
      const { missing, toolchain } = universe.packages;
      if (missing.length === 0) continue;
      const attempt = `${toolchain.identity} ${missing.join(" ")}`;
      // Without its package a source is still compiled, and the compiler says where it is needed.
      if (!attempted.has(attempt) && failures.length === 0) {
        attempted.add(attempt);
        await host.install(missing).catch((error) => failures.push(error));
        continue;
      }
    }
    for (const failure of failures) universe.note(failure);
    await universe.prune(host);
    const entries = found.filter((module) => universe.reached.has(module));
    const analysis = await conclude(universe, {
      entries,
      runtime,
      openRewriter: host.openRewriter,
    });
    return { analysis, problems: [...universe.problems.values()] };
  }
}
