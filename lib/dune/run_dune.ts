// Runs Dune until it succeeds or nothing more can be supplied. Each failure is read for something
// that dk can cure: a library, a program, a newer Dune, another compiler, or a broken dune file
// that the job does not need. Each cure is tried once, so the loop ends.

import { SourceChanged } from "../analysis/source_reader.ts";
import { checksum, readCacheFile, writeCacheFile } from "../base/cache_file.ts";
import { areaOf } from "../base/data_home.ts";
import { DkError, type Place } from "../base/errors.ts";
import { log } from "../base/log.ts";
import { capture, type Command } from "../base/process.ts";
import { compareVersions } from "../base/versions.ts";
import type { PlanOptions } from "../build/link_plan.ts";
import type { Package, Toolchain } from "../toolchain/toolchain.ts";
import { adaptedTexts, type Edit, newerLanguages } from "./adapt.ts";
import { BrokenParts, type Refusals } from "./broken_parts.ts";
import { BuildFolder } from "./build_folder.ts";
import { declaredVersions } from "./declared_versions.ts";
import type { DuneHost, Tool } from "./host.ts";
import { noteInputs } from "./inputs.ts";
import { type Closure, closureOf } from "./libraries.ts";
import * as said from "./messages.ts";
import { forgetMirror, updateMirror } from "./mirror.ts";
import type { SourceTree, Stanza } from "./source_tree.ts";
import { compileStartUp } from "./start_up.ts";

const LESSONS_TAG = "dk-dune-lessons-2";
const OPTIONS = ["--no-config", "--no-print-directory"];
const BUSY = /A\s+running\s+dune\s.*has\s+locked|Another\s+Dune\s+instance/is;
const BUSY_WAIT_MS = 300;

/** Something for Dune to do in a workspace. */
export interface DuneJob {
  tree: SourceTree;
  /** What messages call it, such as `build bin/main.ml`. */
  what: string;
  /** The stanzas whose libraries are installed first. */
  stanzas: readonly Stanza[];
  /** The folders whose dune files must be sound, beside those of the stanzas and their libraries. */
  folders: readonly string[];
  /** Dune's subcommand and arguments, and changes to stanzas, for a compiler. */
  plan(toolchain: Toolchain): { words: string[]; edits?: Edit[] };
  /** Start-up code to make available as a package. */
  startUp?: PlanOptions;
  profile?: string;
  purpose?: string;
  /** Shows the warnings of earlier builds again. */
  repeatsWarnings?: boolean;
  /** Gives the result even if Dune fails, and logs no message of Dune's. */
  tolerant?: boolean;
  /** A folder of `_build/default` to remove first. */
  discards?: string;
  /** Lets Dune promote corrected files into the mirror. */
  promotes?: boolean;
  /** Stops Dune after so many milliseconds. */
  timeout?: number;
}

/** How a job ended. */
export interface DuneResult {
  readonly success: boolean;
  readonly toolchain: Toolchain;
  readonly closure: Closure;
  /** The installed packages that the stanzas and their rewriters use. */
  readonly packages: readonly Package[];
  /** The mirror of the workspace, to which Dune's relative paths refer. */
  readonly dir: string;
  /** `_build/default` in the mirror. */
  readonly outputs: string;
  readonly stdout: string;
  /** Dune's errors and warnings, about the user's own files. */
  readonly messages: string;
  /** The command for another of Dune's subcommands in the same folder. */
  command(words: readonly string[]): Command;
}

/** Dune has refused a job. */
export class DuneError extends DkError {
  /** Whether a compiler found a mistake in the code, other than a module that is not there. */
  readonly isInCode: boolean;

  constructor(message: string, options: { output?: string; hint?: string; isInCode: boolean }) {
    super(message, options);
    this.isInCode = options.isInCode;
  }
}

/** What earlier runs in a workspace had to find out by failing. */
interface Lessons {
  /** The programs that dk supplies, by the job that needs them. */
  programs: Record<string, string[]>;
  broken: Refusals;
  /** The packages whose declared versions have proved to matter. */
  bounded?: string[];
  duneAtLeast?: string;
}

class DuneRun {
  readonly #job: DuneJob;
  readonly #host: DuneHost;
  readonly #closure: Closure;
  readonly #broken: BrokenParts;
  readonly #packages: Map<string, Place | undefined>;
  readonly #programs: Set<string>;
  readonly #memo: string;
  readonly #lessons: Lessons;
  readonly #cleaned: Set<string> = new Set();
  /** Why dk could not supply what Dune asked for. */
  #hint?: string;

  constructor(job: DuneJob, host: DuneHost) {
    const { tree } = this.#job = job;
    this.#host = host;
    this.#closure = closureOf(tree, job.stanzas);
    this.#packages = new Map(this.#closure.packages);
    this.#memo = `${areaOf(host.dataHome, "memos")}/dune-${checksum(tree.root)}`;
    const known = host.preclean ? undefined : readCacheFile<Lessons>(this.#memo, LESSONS_TAG);
    this.#lessons = known ?? { programs: {}, broken: {} };
    const needed = { stanzas: this.#closure.stanzas, folders: job.folders };
    this.#broken = new BrokenParts(tree, this.#lessons.broken, needed);
    this.#programs = new Set(this.#lessons.programs[job.what]);
  }

  #learn(): true {
    this.#lessons.programs[this.#job.what] = [...this.#programs];
    writeCacheFile(this.#memo, LESSONS_TAG, this.#lessons);
    return true;
  }

  /** The packages to have, with the project's lower bounds on those that are `bounded`. */
  #requirements(bounded: readonly string[] = []): string[] {
    const versions = bounded.length > 0 ? declaredVersions(this.#job.tree) : undefined;
    return [...this.#packages.keys()].map((name) => {
      const version = bounded.includes(name) && versions!.get(name.split(".")[0]!);
      return version ? `${name} >= ${version}` : name;
    });
  }

  async #installPackages(): Promise<void> {
    const toolchain = await this.#host.toolchain(), names = [...this.#packages.keys()];
    const requirements = this.#requirements(this.#lessons.bounded);
    if (toolchain.meets(requirements)) return;
    try {
      await this.#host.install(requirements);
    } catch (error) {
      if (!(error instanceof DkError) || error.location) throw error;
      const cited = names.find((name) => error.message.split(/[\s,:"]+/).includes(name));
      const { hint, output, message } = error, location = this.#packages.get(cited!);
      throw new DkError(message, { hint, output, location, cause: error });
    }
  }

  async #supplied(): Promise<Map<string, string>> {
    const { tree } = this.#job, paths = new Map<string, string>();
    // A Menhir on PATH may not fit the compiler's menhirLib, so dk always supplies its own.
    const hasGrammar = this.#closure.stanzas.some(({ dir }) =>
      tree.folder(dir)?.stanzas.some(({ kind }) => kind === "menhir")
    );
    for (const name of new Set([...this.#programs, ...hasGrammar ? ["menhir"] : []])) {
      try {
        paths.set(name, (await this.#host.tool(name)).path);
      } catch (error) {
        if (!(error instanceof DkError)) throw error;
        this.#hint = [error.message, error.hint].filter(Boolean).join("\n");
      }
    }
    return paths;
  }

  async #capture(command: Command): ReturnType<typeof capture> {
    const { what, timeout } = this.#job;
    for (let hasWaited = false;; hasWaited = true) {
      const startedAt = Date.now();
      log.progress(`Dune: ${what}`);
      const ended = await capture(command, { timeout }).finally(() => log.clearProgress());
      if (timeout && !ended.success && Date.now() - startedAt >= timeout) {
        return { ...ended, stderr: `${ended.stderr}Dune was stopped after ${timeout / 1000} s\n` };
      }
      // The Dune of a dk that was killed goes on to the end of its build.
      if (ended.success || !BUSY.test(ended.stderr.slice(0, 200))) return ended;
      if (!hasWaited) log.info("Waiting for an earlier run of Dune to end");
      await new Promise((resume) => setTimeout(resume, BUSY_WAIT_MS));
    }
  }

  async #once(dune: Tool): Promise<[DuneResult, said.Message[]]> {
    const job = this.#job, host = this.#host, { tree, startUp: plan } = job;
    const programs = await this.#supplied(), toolchain = await host.toolchain();
    const roots = plan ? [await compileStartUp(toolchain, { dataHome: host.dataHome, plan })] : [];
    const folder = new BuildFolder(tree, { ...job, host, toolchain }), { dir, outputs } = folder;
    using _ = await folder.lock();
    if (host.preclean && !this.#cleaned.has(dir)) this.#cleaned.add(dir), folder.clean();
    const { words, edits: own = [] } = job.plan(toolchain), edits = [...own, ...this.#broken.edits];
    const texts = adaptedTexts(tree, { duneVersion: dune.version, edits });
    const stamps = updateMirror(tree, { dir, texts, hidden: this.#broken.hidden });
    folder.prepare(programs, { roots, duneVersion: dune.version });
    if (job.discards) folder.discard(job.discards);
    if (job.repeatsWarnings) folder.forgetWarned();

    const command = (words: readonly string[]): Command => folder.command(dune.path, words, roots);
    const display = `--display=${host.explain ? "short" : "quiet"}`;
    const jobs = `-j${navigator.hardwareConcurrency}`;
    const promotion = job.promotes ? "--auto-promote" : "--disable-promotion";
    if (job.promotes) forgetMirror(dir);
    const { success, stdout, stderr } = await this.#capture(
      command([...words, ...OPTIONS, promotion, display, jobs]),
    );
    const messages = said.parseMessages(stderr);
    folder.noteWarnings(messages.flatMap(({ file, isAboutSource }) => isAboutSource ? file! : []));
    const changed = noteInputs({ tree, outputs, stamps, toolchain }, host.witness);
    if (changed) throw new SourceChanged(changed);
    const shown = said.showMessages(messages, tree), closure = this.#closure;
    const packages = toolchain.packages.closure(closure.packages.keys());
    return [
      { success, toolchain, closure, packages, dir, outputs, stdout, messages: shown, command },
      messages,
    ];
  }

  /** Moves to a newer Dune if the errors suggest that, and one can be had. */
  async #tryNewerDune(errors: said.Message[], dune: Tool): Promise<boolean> {
    const lowered = errors.some(said.mayNeedNewerDune)
      ? newerLanguages(this.#job.tree, dune.version.split(".", 2).join("."))
        .filter(([file]) => this.#broken.isNeeded(file.path))
      : [];
    const atLeast = [...said.unknownLanguages(errors), ...lowered.map(([, { atom }]) => atom!)]
      .sort(compareVersions).at(-1);
    if (!atLeast || atLeast === this.#lessons.duneAtLeast) return false;
    try {
      await this.#host.tool("dune", { atLeast });
    } catch (error) {
      if (!(error instanceof DkError)) throw error;
      this.#hint = `This needs Dune ${atLeast}, and dk has ${dune.version}. ${error.message}`;
      return false;
    }
    this.#lessons.duneAtLeast = atLeast;
    return this.#learn();
  }

  /** Projects often build with less than they ask for, so bounds count only once a build fails. */
  async #tryNewerPackages(toolchain: Toolchain): Promise<boolean> {
    const known = this.#lessons.bounded ?? [], names = [...this.#packages.keys()];
    const requirements = this.#requirements(names);
    const old = names.filter((name, i) =>
      !known.includes(name) && !toolchain.meets([requirements[i]!])
    );
    if (old.length === 0) return false;
    try {
      await this.#host.install(this.#requirements([...known, ...old]));
    } catch (error) {
      if (!(error instanceof DkError)) throw error;
      const asked = requirements.filter((_, i) => old.includes(names[i]!)).join(", ");
      this.#hint = `The project asks for ${asked}. ${error.message}`;
      return false;
    }
    this.#lessons.bounded = [...known, ...old];
    return this.#learn();
  }

  #trySupplying(errors: said.Message[]): boolean {
    const libraries = said.missingLibraries(errors).filter((name) => !this.#packages.has(name));
    const programs = said.missingPrograms(errors).filter((name) => !this.#programs.has(name));
    for (const name of libraries) {
      const { file, line } = errors.find(({ text }) => text.includes(`"${name}"`))!;
      this.#packages.set(name, file ? { path: this.#job.tree.absolute(file), line } : undefined);
    }
    for (const name of programs) this.#programs.add(name);
    return programs.length > 0 ? this.#learn() : libraries.length > 0;
  }

  async run(): Promise<DuneResult> {
    while (true) {
      await this.#installPackages();
      const dune = await this.#host.tool("dune", { atLeast: this.#lessons.duneAtLeast });
      const [result, messages] = await this.#once(dune);
      if (result.success) {
        this.#host.checkLock(result);
        if (result.messages && !this.#job.tolerant && log.shows("WARNING")) {
          log.line(result.messages);
        }
        return result;
      }
      const errors = messages.filter(({ isError }) => isError);
      const isCured = this.#trySupplying(errors) ||
        await this.#tryNewerDune(errors, dune) || this.#broken.learnFrom(errors) && this.#learn();
      if (isCured) continue;
      const error = new DuneError(`Dune cannot ${this.#job.what}`, {
        output: result.messages,
        isInCode: errors.some(({ isAboutSource, text }) =>
          isAboutSource && !/Unbound module/.test(text)
        ),
      });
      if (await this.#host.moveFor(error)) continue;
      const isRefused = errors.some(({ isAboutSource }) => isAboutSource);
      if (isRefused && await this.#tryNewerPackages(result.toolchain)) continue;
      if (this.#job.tolerant) return result;
      throw new DuneError(error.message, { ...error, hint: this.#hint });
    }
  }
}

/**
 * Has Dune do a job, after installing what that needs.
 *
 * @throws {DkError} If something cannot be installed, or a {@linkcode DuneError} if Dune fails.
 */
export function runDune(job: DuneJob, host: DuneHost): Promise<DuneResult> {
  return new DuneRun(job, host).run();
}
