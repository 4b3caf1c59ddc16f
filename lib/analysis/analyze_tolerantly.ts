// The analysis for tools that must continue after an error. A module with a problem is left out
// together with all its dependents, just as a build skips what depends on a file that fails.

import { DkError } from "../base/errors.ts";
import type { Analysis, Warning } from "./analysis.ts";
import { type AnalysisHost, settle } from "./analyze.ts";
import { conclude } from "./resolve/conclude.ts";
import type { Draft, Module, Site } from "./resolve/draft.ts";
import type { EntryPoint } from "./resolve/entries.ts";
import { linkOrder } from "./resolve/link_order.ts";
import { OPAQUE, type Shape } from "./resolve/shape.ts";
import { SourceChanged } from "./source_reader.ts";
import { Universe } from "./resolve/universe.ts";
import type { System } from "./variants.ts";

/** The modules that can be compiled, and why the others cannot. */
export interface PartialAnalysis {
  readonly analysis: Analysis;
  readonly problems: readonly DkError[];
  /** The subset of `problems` about packages that could not be installed. */
  readonly uninstalled: readonly DkError[];
  /** The caller must show these; they have not been logged. */
  readonly warnings: readonly Warning[];
  /** The other systems whose analysis would include variant files that this one does not. */
  readonly otherSystems: readonly System[];
}

/** The problems that a tolerant analysis overlooks. */
export interface TolerantOptions {
  /** Silently leaves out the users of a module that has no variant for the target. */
  skipsPartial?: boolean;
  /** Keeps a source whose package cannot be installed, since an editor can use the rest of it. */
  keepsStranded?: boolean;
}

class TolerantUniverse extends Universe {
  override readonly isTolerant = true;
  /** Keyed by the sorted lines of the message, since a cycle may be listed from any member. */
  readonly problems: Map<string, DkError> = new Map();
  readonly #broken: Set<Module> = new Set();
  readonly #leftOut: Set<Module> = new Set();
  /** The error thrown while resolving each draft that failed. */
  readonly #failures: Map<Draft, unknown> = new Map();
  readonly #refusals: { error: () => Error; module: Module }[] = [];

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

  override giveUp(error: unknown): void {
    this.note(error);
  }

  override leaveOut(module: Module): void {
    this.#leftOut.add(module);
  }

  override refuseLater(error: () => Error, draft: Draft): void {
    this.#refusals.push({ error, module: draft.module });
  }

  override async resolve(draft: Draft): Promise<Shape> {
    try {
      return await super.resolve(draft);
    } catch (error) {
      if (!(error instanceof DkError) || error instanceof SourceChanged) throw error;
      this.#failures.set(draft, error);
      return OPAQUE;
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

  /** Drops the broken modules and their dependents, so that `conclude` can succeed on the rest. */
  async prune(host: AnalysisHost, { skipsPartial, keepsStranded }: TolerantOptions): Promise<void> {
    // A failed install is reported once, and not for each file that needs the package.
    for (const { module } of keepsStranded ? [] : this.packages.stranded) this.#broken.add(module);
    for (const module of this.#leftOut) this.#broken.add(module);
    for (const draft of this.drafts) {
      if (skipsPartial && draft.lacksVariant) this.#broken.add(draft.module);
    }
    const excused = new Set(this.#broken);
    for (const [{ module }, error] of this.#failures) {
      if (!excused.has(module)) this.note(error, module);
    }
    for (const { rewriters, module } of this.drafts) {
      if (rewriters.size === 0 || this.#broken.has(module)) continue;
      const names = [...rewriters].sort();
      // A rewriter may be uninstalled only because a package earlier in the file is missing, so
      // this is not reported.
      if (!names.every((name) => this.packages.toolchain.packages.has(name))) {
        this.#broken.add(module);
      } else await host.openRewriter(names).catch((error) => this.note(error, module));
    }
    this.#dropBroken();
    this.#noteCycles();
    this.#dropBroken();
    // A name may be unknown only because the module that defines it is broken.
    for (const { error, module } of this.#refusals) {
      if (this.reached.has(module)) this.note(error(), module);
    }
    this.#dropBroken();
  }
}

/**
 * Analyses everything reachable from `starts`, leaving out the modules that have problems.
 *
 * @throws {DkError} If one of `starts` itself cannot be found.
 */
export async function analyzeTolerantly(
  starts: readonly EntryPoint[],
  host: AnalysisHost,
  options: TolerantOptions = {},
): Promise<PartialAnalysis> {
  const last = await settle(starts, host, (...parts) => new TolerantUniverse(...parts));
  const { universe, runtime } = last, uninstalled = [...universe.findings.unavailable.values()];
  for (const error of uninstalled) universe.note(error);
  await universe.prune(host, options);
  const entries = last.entries.filter((module) => universe.reached.has(module));
  const analysis = await conclude(universe, { entries, runtime, openRewriter: host.openRewriter });
  return {
    analysis,
    problems: [...universe.problems.values()],
    uninstalled,
    warnings: [...universe.warnings.values()],
    otherSystems: universe.modules.otherSystems(),
  };
}
