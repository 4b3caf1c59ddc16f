import type { Analysis, Source, Unit } from "../analysis/analysis.ts";
import { DkError } from "../base/errors.ts";
import { log } from "../base/log.ts";
import type { Outcome } from "../engine/trace.ts";
import { CompilePool, type Job } from "./compile_pool.ts";
import { type Compilation, compileTask } from "./compile_task.ts";
import { signatureMentions } from "../ocaml_formats/interface_file.ts";
import type { Rewriter } from "../toolchain/toolchain.ts";
import type { Backend, Workshop } from "./workshop.ts";

/** How units are compiled. */
export interface BuildOptions {
  backend: Backend;
  /** Whether to keep debug information. True unless given. */
  debug?: boolean;
  /** Gives each file a process, since only then are object files the same in every build. */
  reproducible?: boolean;
  /** Further flags for compiling implementations. */
  flags?: readonly string[];
  /** The preprocessor of a source, in place of its own. Link its `runtimePackages` too. */
  rewriterOf?(unit: Unit, source: Source): Rewriter | undefined;
  /** Also keeps the `.cmt` and `.cmti` files that editors read. */
  annotations?: boolean;
  /** Goes on after an error with all that does not depend on it. */
  keepGoing?: boolean;
  /** Whose warnings are shown: those of You files as they are compiled (the default), or cached too. */
  warnings?: "fresh" | "all" | "none";
  /** The texts that the line directives of adhoc code name. */
  origins?: Readonly<Record<string, string>>;
  /** Receives each unit's values by extension as they come, also in a build that then fails. */
  made?: Map<Unit, Record<string, string>>;
}

/** A compiled source. */
interface Compiled {
  readonly outputs: Outcome["outputs"];
  /** The units whose interfaces the compiler may open when it reads this one's. */
  readonly carried: ReadonlyMap<Unit, string>;
  /** The packages whose interfaces it may open then. */
  readonly packages: ReadonlySet<string>;
}

const PROGRESS_AFTER_MS = 400;
/** What the compiler refuses in a module, and the toplevel allows in a script. */
const ONLY_IN_MODULES = /Error: Multiple definition of|cannot\s+be\s+generalized|non-generalizable/;

/** Stands for the failure of a source, which has been noted, in all that depends on it. */
class Skipped extends Error {}

/** Compiles the units of an analysis, each at most once and only if no trace has the result. */
export class Builder {
  readonly analysis: Analysis;
  readonly workshop: Workshop;
  readonly options: BuildOptions;
  readonly #pool: CompilePool;
  readonly #compiled: Map<Source, Promise<Compiled>> = new Map();
  readonly #failures: Map<Source, string> = new Map();
  readonly #startedAt = Date.now();
  #finished = 0;

  constructor(analysis: Analysis, workshop: Workshop, options: BuildOptions) {
    this.analysis = analysis;
    this.workshop = workshop;
    this.options = options;
    this.#pool = new CompilePool(workshop);
  }

  /** {@linkcode compile} for the runtime and every unit of the analysis. */
  compileAll(): Promise<Map<Unit, Record<string, string>>> {
    return this.compile([this.analysis.runtime, ...this.analysis.units]);
  }

  /**
   * Compiles some units, and gives the values that were made for each, by extension.
   *
   * @throws {DkError} With the compiler's messages, if one of their sources is refused.
   */
  async compile(units: readonly Unit[]): Promise<Map<Unit, Record<string, string>>> {
    const results = await Promise.allSettled(units.map(async (unit) => {
      const sources = [unit.interface ?? [], unit.implementation ?? []].flat();
      const outputs: Record<string, string> = {};
      for (const source of sources) Object.assign(outputs, (await this.#get(unit, source)).outputs);
      return [unit, outputs] as const;
    }));
    log.clearProgress();
    const reasons = results.flatMap((result) =>
      result.status === "rejected" ? [result.reason] : []
    );
    const unexpected = reasons.find((reason) => !(reason instanceof Skipped));
    if (unexpected) throw unexpected;
    if (reasons.length > 0) throw await this.#failure(units);
    return new Map(
      results.flatMap((result) => result.status === "fulfilled" ? [result.value] : []),
    );
  }

  /**
   * Compiles everything, and puts each unit's files into `dir` under the compiler's names. Gives
   * the object files (`.cmo` or `.cmx`) in link order, the runtime's first.
   */
  async stage(dir: string): Promise<string[]> {
    const object = this.options.backend === "native" ? "cmx" : "cmo";
    const objects = [];
    for (const [{ name }, outputs] of await this.compileAll()) {
      for (const [extension, hash] of Object.entries(outputs)) {
        this.workshop.engine.values.expose(hash, dir, `${name}.${extension}`);
      }
      if (outputs[object]) objects.push(`${dir}/${name}.${object}`);
    }
    return objects;
  }

  async #failure(units: readonly Unit[]): Promise<DkError> {
    const failed = units.flatMap((unit) =>
      [unit.interface, unit.implementation].flatMap((source) =>
        source && this.#failures.has(source) ? [{ unit, source }] : []
      )
    );
    const { Diagnostics } = await import("./diagnostics.ts");
    const diagnostics = new Diagnostics(this.analysis, this.options.origins);
    const texts = failed.map(({ source }) => this.#failures.get(source)!);
    const hints = failed.flatMap(({ source }, i) => diagnostics.hintFor(texts[i]!, source) ?? []);
    const ids = failed.map(({ unit }) => unit.id);
    return new DkError(
      `Cannot compile ${ids.length > 3 ? `${ids.length} modules` : ids.join(", ")}`,
      {
        output: texts.map((text) => diagnostics.rewrite(text)).join(""),
        hint: [...new Set(hints)].join("\n") || undefined,
      },
    );
  }

  #get(unit: Unit, source: Source): Promise<Compiled> {
    let compiled = this.#compiled.get(source);
    if (!compiled) {
      // Starting afresh keeps a long chain of dependencies off the call stack.
      compiled = Promise.resolve().then(() => this.#compile(unit, source));
      this.#compiled.set(source, compiled);
    }
    return compiled;
  }

  /** Waits for all that a source needs. */
  async #gather(unit: Unit, source: Source): Promise<Compilation> {
    const direct = source.uses.map((edge) => edge.unit);
    if (unit.interface && source !== unit.interface) direct.push(unit);
    const inlines = this.options.backend === "native" && source !== unit.interface;
    const interfaces = new Map<Unit, string>(), code = new Map<Unit, string>();
    const rewriter = this.options.rewriterOf?.(unit, source) ?? source.rewriter;
    const packages = new Set([...source.packages.keys(), ...rewriter?.runtimePackages ?? []]);
    for (const used of direct) {
      const compiled = await this.#get(used, (used.interface ?? used.implementation)!);
      interfaces.set(used, compiled.outputs.cmi!);
      for (const [other, hash] of compiled.carried) interfaces.set(other, hash);
      for (const name of compiled.packages) packages.add(name);
      if (!inlines || !used.implementation || used === unit) continue;
      code.set(used, (await this.#get(used, used.implementation)).outputs.cmx!);
    }
    return { unit, source, interfaces, code, packages, rewriter };
  }

  async #compile(unit: Unit, source: Source): Promise<Compiled> {
    const compilation = await this.#gather(unit, source), { interfaces, packages } = compilation;
    let isFresh = false;
    const obtain = (form: Source): Promise<Outcome> =>
      this.workshop.engine.obtain(compileTask({ ...compilation, source: form }, this, (job) => {
        isFresh = true;
        return this.#run(job, compilation);
      }));
    const { outputs, notes } = await obtain(source).catch((error) => {
      if (!source.asScript || !ONLY_IN_MODULES.test(this.#failures.get(source) ?? "")) throw error;
      this.#failures.delete(source);
      return obtain(source.asScript());
    }).catch((error) => {
      if (!this.options.keepGoing) this.#pool.stop();
      throw error;
    });
    const { made } = this.options;
    made?.set(unit, { ...made.get(unit), ...outputs });
    await this.#report(unit, { warnings: notes.warnings, isFresh });
    return { outputs, packages, carried: notes.standalone ? new Map() : interfaces };
  }

  async #run(job: Job, { source, interfaces }: Compilation): Promise<Outcome> {
    const { outputs, messages } = await this.#pool.compile(job);
    if (!outputs) {
      if (messages) this.#failures.set(source, messages);
      throw new Skipped();
    }
    const cmi = outputs.cmi && this.workshop.engine.values.read(outputs.cmi);
    const names = [...interfaces.keys()].map(({ name }) => name);
    const standalone = cmi && !signatureMentions(cmi, names);
    const notes = { ...messages && { warnings: messages }, ...standalone && { standalone: "yes" } };
    return { outputs, notes };
  }

  async #report(
    unit: Unit,
    { warnings, isFresh }: { warnings?: string; isFresh: boolean },
  ): Promise<void> {
    const { warnings: shown = "fresh", origins } = this.options;
    this.#finished++;
    const isWanted = shown === "all" || (shown === "fresh" && isFresh);
    if (warnings && isWanted && unit.origin === "you" && log.shows("WARNING")) {
      const { Diagnostics } = await import("./diagnostics.ts");
      log.line(new Diagnostics(this.analysis, origins).rewrite(warnings));
    }
    if (isFresh && Date.now() - this.#startedAt > PROGRESS_AFTER_MS) {
      log.progress(`Compiled ${this.#finished} of ${this.#compiled.size}: ${unit.id}`);
    }
  }
}
