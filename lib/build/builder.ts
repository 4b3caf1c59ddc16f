import type { Analysis, Source, Unit } from "../analysis/analysis.ts";
import { DkError } from "../base/errors.ts";
import { sha256 } from "../base/hash.ts";
import { log } from "../base/log.ts";
import type { Outcome } from "../engine/trace.ts";
import { LOOSE_LIBRARY } from "../ids/library_id.ts";
import { CompilePool, type Job } from "./compile_pool.ts";
import { signatureMentions } from "./signature_mentions.ts";
import { type Backend, compilerOf, includeFlags, toolInputs, type Workshop } from "./workshop.ts";

/** How units are compiled. */
export interface BuildOptions {
  backend: Backend;
  /** Whether to keep debug information. True unless given. */
  debug?: boolean;
  /** Gives each file a process, since only then are object files the same in every build. */
  reproducible?: boolean;
  /** Further flags for compiling implementations. */
  flags?: readonly string[];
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
export interface Compiled extends Outcome {
  /** The units whose interfaces the compiler may open when it reads this one's. */
  readonly carried: ReadonlyMap<Unit, string>;
  /** The packages whose interfaces it may open then. */
  readonly packages: ReadonlySet<string>;
}

// Without locations in a .cmi, an edit that only moves text recompiles no other file. An alias
// (49) may name a unit that is never built, and only direct dependencies are inlined (58).
const FLAGS = ["-no-alias-deps", "-no-keep-locs", "-w", "-49-58"];
const PLAIN_MESSAGES = ["-color", "never", "-error-style", "short"];
const PROGRESS_AFTER_MS = 400;

/** Stands for the failure of a source, which has been noted, in all that depends on it. */
class Skipped extends Error {}

function quoteForShell(word: string): string {
  return Deno.build.os === "windows" ? `"${word}"` : `'${word.replaceAll("'", `'\\''`)}'`;
}

/** The name under which the traces of a unit are filed. */
export function groupOf({ id, library }: Unit): string {
  return library === LOOSE_LIBRARY ? id : library;
}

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
    this.#pool = new CompilePool(workshop, { keepGoing: options.keepGoing ?? false });
  }

  /**
   * Compiles the runtime, every unit of the analysis and any `extra` ones, and gives the values
   * that were made for each, by extension.
   *
   * @throws {DkError} With the compiler's messages, if a source is refused.
   */
  async compileAll(extra: readonly Unit[] = []): Promise<Map<Unit, Record<string, string>>> {
    const units = [this.analysis.runtime, ...this.analysis.units, ...extra];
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

  /** Waits for what a source needs, and gathers the files that its compilation may read. */
  async #gather(unit: Unit, source: Source, native: boolean): Promise<Needs> {
    const direct = source.uses.map((edge) => edge.unit);
    if (unit.interface && source !== unit.interface) direct.push(unit);
    const needs: Needs = {
      visible: new Map(),
      packages: new Set(source.packages.keys()),
      files: new Map(),
      inputs: {},
    };
    for (const used of direct) {
      const { outputs, carried, packages } = await this.#get(
        used,
        (used.interface ?? used.implementation)!,
      );
      needs.visible.set(used, needs.inputs[`the interface of ${used.id}`] = outputs.cmi!);
      for (const [other, hash] of carried) needs.visible.set(other, hash);
      for (const name of packages) needs.packages.add(name);
      if (!native || !used.implementation || used === unit) continue;
      const hash = (await this.#get(used, used.implementation)).outputs.cmx!;
      needs.files.set(`${used.name}.cmx`, needs.inputs[`the code of ${used.id}`] = hash);
    }
    for (const [{ name }, hash] of needs.visible) needs.files.set(`${name}.cmi`, hash);
    // Names matter too: loose files in different folders can have one id.
    needs.inputs["what its imports refer to"] = sha256([...needs.files].join());
    return needs;
  }

  async #compile(unit: Unit, source: Source): Promise<Compiled> {
    const { workshop, options } = this;
    const isInterface = source === unit.interface;
    const native = options.backend === "native" && !isInterface;
    const { visible, packages, files, inputs } = await this.#gather(unit, source, native);
    const closure = packages.size > 0
      ? workshop.toolchain.packages.closure([...packages].sort())
      : [];
    const flags = [
      ...FLAGS,
      ...options.annotations ? ["-bin-annot"] : [],
      ...isInterface ? [] : [...options.debug === false ? [] : ["-g"], ...options.flags ?? []],
    ];
    const { rewriter } = source;
    const alone = options.reproducible === true && !isInterface;
    const job: Job = {
      tool: compilerOf(native ? "native" : "bytecode"),
      flags: [
        ...flags,
        ...PLAIN_MESSAGES,
        ...includeFlags(closure),
        ...rewriter ? ["-ppx", rewriter.command.map(quoteForShell).join(" ")] : [],
      ],
      reads: [...closure.map(({ dir }) => dir), ...rewriter?.command.slice(0, 1) ?? []],
      name: unit.name,
      source,
      extension: isInterface ? "mli" : "ml",
      inputs: files,
      outputs: [
        ...options.annotations ? [isInterface ? "cmti" : "cmt"] : [],
        ...isInterface || !unit.interface ? ["cmi"] : [],
        ...isInterface ? [] : native ? ["o", "cmx"] : ["cmo"],
      ],
      alone,
    };
    let isFresh = false;
    const outcome = await workshop.engine.obtain({
      key: `compile ${unit.name}.${job.extension} with ${job.tool}${alone ? " alone" : ""}`,
      group: groupOf(unit),
      label: `compile ${unit.id}`,
      inputs: {
        [isInterface ? "its interface" : "its source"]: source.hash,
        "the set of names that it uses": sha256(`${source.header}\0${source.footer}`),
        "a flag": flags.join(" "),
        ...rewriter && { "a rewriter": rewriter.identity },
        ...toolInputs(workshop, closure),
        ...inputs,
      },
      run: () => (isFresh = true, this.#run(job, [...visible.keys()])),
    });
    options.made?.set(unit, { ...options.made.get(unit), ...outcome.outputs });
    await this.#report(unit, { warnings: outcome.notes.warnings, isFresh });
    return { ...outcome, packages, carried: outcome.notes.standalone ? new Map() : visible };
  }

  async #run(job: Job, visible: readonly Unit[]): Promise<Outcome> {
    const { outputs, messages } = await this.#pool.compile(job);
    if (!outputs) {
      if (messages) this.#failures.set(job.source, messages);
      throw new Skipped();
    }
    const cmi = outputs.cmi && Deno.readFileSync(this.workshop.engine.values.pathOf(outputs.cmi));
    const standalone = cmi && !signatureMentions(cmi, visible.map(({ name }) => name));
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

interface Needs {
  /** The hash of each interface that the compiler may open. */
  visible: Map<Unit, string>;
  packages: Set<string>;
  /** Values by the names under which the compiler expects them. */
  files: Map<string, string>;
  /** The same, as the inputs of a recipe. */
  inputs: Record<string, string>;
}
