import { type Analysis, type Source, sourcesOf, type Unit } from "../analysis/analysis.ts";
import { sha256 } from "../base/hash.ts";
import { log } from "../base/log.ts";
import type { Outcome } from "../engine/trace.ts";
import type { Package, Rewriter } from "../toolchain/toolchain.ts";
import { CompilePool } from "./compile_pool.ts";
import { type Compilation, type CompileOptions, compileTask } from "./compile_task.ts";
import type { Interface } from "./compile_task.ts";
import type { Diagnostics, Report } from "./diagnostics.ts";
import type { HeadStart } from "./head_start.ts";
import { Refused, type Workshop } from "./workshop.ts";

/** How units are compiled. */
export interface BuildOptions extends CompileOptions {
  /** Overrides the rewriter of a source. The caller must link its `runtimePackages` too. */
  rewriterOf?(unit: Unit, source: Source): Rewriter | undefined;
  /** Goes on after an error with all that does not depend on it. */
  keepGoing?: boolean;
  /**
   * Which warnings of You files are shown: those of files just compiled (the default), cached ones
   * too, or none.
   */
  warnings?: "fresh" | "all" | "none";
  /** The warnings that an earlier attempt has shown, which are not repeated. New ones are added. */
  shownWarnings?: Set<string>;
  /** Makes the warnings of You files an error, also those that are cached. */
  fatalWarnings?: boolean;
  /** The text of each piece of adhoc code, by the file name in its line directive. */
  origins?: Readonly<Record<string, string>>;
  /** Receives each unit's values by extension as they come, also in a build that then fails. */
  made?: Map<Unit, Record<string, string>>;
  /** Compilations that are already under way. */
  headStart?: HeadStart;
  /** Receives the compilation of each source that succeeds, with the hash of the `.cmi` it made. */
  compilations?: Map<Compilation, string | undefined>;
}

/** A compiled source. */
interface Compiled {
  readonly outputs: Outcome["outputs"];
  /** Absent for an implementation that has an `.mli`. */
  readonly interface?: Interface;
  /** The packages whose interfaces the compiler may open when it reads this source's interface. */
  readonly packages: ReadonlySet<string>;
}

const PROGRESS_AFTER_MS = 400;
/**
 * The errors for code that the compiler rejects in a module but the toplevel allows in a script.
 */
const ONLY_IN_MODULES = /Error: Multiple definition of|cannot\s+be\s+generalized|non-generalizable/;

/** Thrown for a source whose failure is already recorded, and for everything that depends on it. */
class Skipped extends Error {}

/** Compiles the units of an analysis, each at most once and only if no trace has the result. */
export class Builder {
  readonly analysis: Analysis;
  readonly workshop: Workshop;
  readonly options: BuildOptions;
  /** The compiler's messages for each source that failed to compile, before dk rewrites them. */
  readonly failures: Map<Source, string> = new Map();
  /** The raw warnings of each source that compiled, now or in an earlier build. */
  readonly warnings: Map<Source, string> = new Map();
  readonly #pool: CompilePool;
  readonly #compiled: Map<Source, Promise<Compiled>> = new Map();
  readonly #closures: Map<string, readonly Package[]> = new Map([["", []]]);
  readonly #startedAt = Date.now();
  #diagnostics?: Promise<Diagnostics>;
  #finished = 0;

  constructor(analysis: Analysis, workshop: Workshop, options: BuildOptions) {
    this.analysis = analysis;
    this.workshop = workshop;
    this.options = options;
    this.#pool = new CompilePool(workshop);
  }

  /** Loads the object that rewrites the compiler's messages with the user's paths and names. */
  diagnostics(): Promise<Diagnostics> {
    const { analysis, options: { origins }, workshop: { witness } } = this;
    return this.#diagnostics ??= import("./diagnostics.ts")
      .then(({ Diagnostics }) => new Diagnostics(analysis, { origins, witness }));
  }

  /** {@linkcode compile} for the runtime and every unit of the analysis. */
  compileAll(): Promise<Map<Unit, Record<string, string>>> {
    return this.compile([this.analysis.runtime, ...this.analysis.units]);
  }

  /**
   * Compiles some units, and gives the values that were made for each, by extension.
   *
   * @throws {DkError} With the compiler's messages, if one of their sources or dependencies fails
   * to compile, or with `fatalWarnings` has a warning.
   */
  async compile(units: readonly Unit[]): Promise<Map<Unit, Record<string, string>>> {
    const sources = units.flatMap((unit) => sourcesOf(unit).map((source) => ({ unit, source })));
    const results = await Promise.allSettled(
      sources.map(({ unit, source }) => this.#get(unit, source)),
    );
    log.clearProgress();
    const made = new Map<Unit, Record<string, string>>();
    for (const [i, result] of results.entries()) {
      const { unit } = sources[i]!;
      if (result.status === "fulfilled") {
        made.set(unit, { ...made.get(unit), ...result.value.outputs });
      } else if (!(result.reason instanceof Skipped)) throw result.reason;
    }
    const failed = results.some(({ status }) => status === "rejected");
    if (failed) throw (await this.diagnostics()).refusal(this.#reports(units, this.failures));
    const warned = this.#warningsAreFatal
      ? this.#reports(units, this.warnings).filter(({ unit }) => unit.origin === "you")
      : [];
    if (warned.length > 0) throw (await this.diagnostics()).fatalWarnings(warned);
    return made;
  }

  /** Warnings are not fatal in a build that shows none, since an earlier build has checked them. */
  get #warningsAreFatal(): boolean {
    return this.options.fatalWarnings === true && this.options.warnings !== "none";
  }

  /** The messages about some units and their transitive dependencies. */
  #reports(units: readonly Unit[], messagesOf: ReadonlyMap<Source, string>): Report[] {
    const reached = new Set(units), reports: Report[] = [];
    for (const unit of reached) {
      for (const source of sourcesOf(unit)) {
        for (const edge of source.uses) reached.add(edge.unit);
        const messages = messagesOf.get(source);
        if (messages) reports.push({ unit, source, messages });
      }
    }
    return reports;
  }

  #get(unit: Unit, source: Source): Promise<Compiled> {
    let compiled = this.#compiled.get(source);
    if (!compiled) {
      // Starting from a promise keeps a long chain of dependencies off the call stack.
      compiled = Promise.resolve().then(() => this.#compile(unit, source)).catch((error) => {
        if (!this.options.keepGoing) this.#pool.stop();
        if (!(error instanceof Refused)) throw error;
        if (error.messages) this.failures.set(source, error.messages);
        throw new Skipped();
      });
      this.#compiled.set(source, compiled);
    }
    return compiled;
  }

  #closureOf(names: ReadonlySet<string>): readonly Package[] {
    const sorted = [...names].sort(), key = sorted.join();
    let closure = this.#closures.get(key);
    if (!closure) {
      this.#closures.set(key, closure = this.workshop.toolchain.packages.closure(sorted));
    }
    return closure;
  }

  /** Compiles a source's dependencies. Also gives the names of the packages that it can see. */
  async #gather(
    unit: Unit,
    source: Source,
    { isMock = false } = {},
  ): Promise<[Compilation, ReadonlySet<string>]> {
    const isInterface = source === unit.interface;
    // The inferred types in a parser's interface can name whatever its actions use.
    const users = isInterface && source.menhir ? sourcesOf(unit) : [source];
    const direct = new Set(users.flatMap(({ uses }) => uses.map((edge) => edge.unit)));
    if (unit.interface && !isInterface && !isMock) direct.add(unit);
    const inlines = this.options.backend === "native" && !isInterface && !isMock;
    const interfaces: Interface[] = [], code = new Map<Unit, string>();
    const rewriter = this.options.rewriterOf?.(unit, source) ?? source.rewriter;
    const names = new Set([
      ...users.flatMap(({ packages }) => [...packages.keys()]),
      ...rewriter?.runtimePackages ?? [],
    ]);
    for (const used of direct) {
      const compiled = await this.#get(used, (used.interface ?? used.implementation)!);
      interfaces.push(compiled.interface!);
      for (const name of compiled.packages) names.add(name);
      if (!inlines || !used.implementation || used === unit) continue;
      code.set(used, (await this.#get(used, used.implementation)).outputs.cmx!);
    }
    const packages = this.#closureOf(names);
    return [{ unit, source, isInterface, interfaces, code, packages, rewriter }, names];
  }

  /**
   * A source with the text that the compiler gets. The text differs only for a Menhir grammar,
   * whose parser is generated once the modules that it uses are compiled.
   *
   * @throws {DkError} If the unit cannot be compiled.
   */
  async finishedSource(unit: Unit, source: Source): Promise<Source> {
    if (!source.menhir) return source;
    await this.compile([unit]);
    return (await this.#parserOf(unit, source)).source;
  }

  /** Generates Menhir's parser, which replaces the placeholder source that the analysis saw. */
  async #parserOf(unit: Unit, source: Source): Promise<{ source: Source; warnings?: string }> {
    const { checkNoCycle, generateParser } = await import("./menhir.ts");
    checkNoCycle(unit);
    // The implementation waits for the interface, so that an error is recorded only once.
    if (source !== unit.interface && unit.interface) await this.#get(unit, unit.interface);
    const [mock] = await this.#gather(unit, unit.implementation!, { isMock: true });
    const { outputs, notes } = await generateParser(this.workshop, mock);
    const isInterface = source === unit.interface, hash = outputs[isInterface ? "mli" : "ml"]!;
    const body = (): Uint8Array => this.workshop.engine.values.read(hash);
    return {
      source: { ...source, hash, body },
      warnings: isInterface ? undefined : notes.warnings,
    };
  }

  async #compile(unit: Unit, source: Source): Promise<Compiled> {
    const parser = source.menhir ? await this.#parserOf(unit, source) : undefined;
    const [compilation, packages] = await this.#gather(unit, source);
    let isFresh = false;
    const obtain = (form: Source): Promise<Outcome> =>
      this.workshop.engine.obtain(
        compileTask({ ...compilation, source: form }, this, (job, recipe) => {
          isFresh = true;
          const compile = (): Promise<Outcome> => this.#pool.compile(job);
          return this.options.headStart?.take(recipe, compile) ?? compile();
        }),
      );
    const { outputs, notes } = await obtain(parser?.source ?? source).catch((error) => {
      if (
        !source.asScript || parser ||
        !(error instanceof Refused && ONLY_IN_MODULES.test(error.messages))
      ) {
        throw error;
      }
      return obtain(source.asScript());
    });
    const { made, compilations } = this.options;
    compilations?.set(compilation, outputs.cmi);
    made?.set(unit, { ...made.get(unit), ...outputs });
    this.#finished++;
    const messages = (parser?.warnings ?? "") + (notes.warnings ?? "");
    if (messages) await this.#warn({ unit, source, messages }, isFresh);
    if (isFresh && Date.now() - this.#startedAt > PROGRESS_AFTER_MS) {
      log.progress(`Compiled ${this.#finished} of ${this.#compiled.size}: ${source.label}`);
    }
    const hash = outputs.cmi, carried = notes.standalone ? [] : compilation.interfaces;
    if (!hash) return { outputs, packages };
    const reach = carried.length > 0 ? sha256(hash + carried.map(({ reach }) => reach)) : hash;
    return { outputs, packages, interface: { unit, hash, carried, reach } };
  }

  async #warn({ unit, source, messages }: Report, isFresh: boolean): Promise<void> {
    const { warnings: shown = "fresh", shownWarnings } = this.options;
    this.warnings.set(source, messages);
    const isWanted = (shown === "all" || (shown === "fresh" && isFresh)) && !this.#warningsAreFatal;
    if (
      isWanted && unit.origin === "you" && log.shows("WARNING") && !shownWarnings?.has(messages)
    ) {
      shownWarnings?.add(messages);
      log.line((await this.diagnostics()).rewrite(messages));
    }
  }
}
