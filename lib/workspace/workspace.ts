import type { Analysis, Unit } from "../analysis/analysis.ts";
import { analyze } from "../analysis/analyze.ts";
import type { EntryPoint } from "../analysis/resolve/entries.ts";
import type { GeneratorRun } from "../analysis/resolve/request.ts";
import { rewritersOf } from "../analysis/rewriters_of.ts";
import { type Content, SourceChanged } from "../analysis/source_reader.ts";
import type { Outline } from "../analysis/syntax/outline.ts";
import { DkError } from "../base/errors.ts";
import type { FileHashes } from "../base/file_hashes.ts";
import { log } from "../base/log.ts";
import type { Memo } from "../base/memo.ts";
import { dirname } from "../base/path.ts";
import { asDkError } from "../base/report.ts";
import { ABSENT } from "../base/stamp.ts";
import type { Witness } from "../base/witness.ts";
import type { Builder, BuildOptions } from "../build/builder.ts";
import type { Engine, RemoteCache } from "../engine/engine.ts";
import { leaseStore } from "../engine/lease.ts";
import { LOOSE_LIBRARY } from "../ids/library_id.ts";
import type { Sandbox } from "../launch/sandbox/confine.ts";
import { isRestricted } from "../policy/restricted.ts";
import { loadProject } from "../project/load_project.ts";
import { checkLock, type Versions } from "../project/lock_check.ts";
import type { Project } from "../project/project.ts";
import type { ThemLibraries } from "../project/them/them_libraries.ts";
import type { ToolchainRequest } from "../toolchain/toolchain.ts";
import { type HostParts, openAnalysisHost, type PassOptions } from "./analysis_host.ts";
import { BuildContext } from "./build_context.ts";
import { type ChoiceOptions, CompilerChoice } from "./compiler_choice/compiler_choice.ts";
import { nearestProject } from "./compiler_choice/nearest_project.ts";
import { scriptPinOf } from "./compiler_choice/script_pin.ts";
import { withFittingCompiler } from "./compiler_choice/with_fitting_compiler.ts";
import { openOutlineMemo } from "./outline_memo.ts";
import type { Entry, Settings } from "./settings.ts";

/** What a tool may ask for beside the user's settings. */
export interface WorkspaceOptions extends ChoiceOptions {
  /**
   * For a tool that compiles nothing itself: compiles once and ignores errors, since only a compile
   * error can show that the code needs another version of OCaml.
   */
  trialBuild?: boolean;
  /** An earlier workspace of the same command, whose caches are still in memory. */
  previous?: Workspace;
  /** Called with the analysis of each generator that runs. */
  onGenerator?(analysis: Analysis): void;
}

/** How to analyse. */
export interface AnalyzeOptions extends PassOptions {
  /** In place of `analyze`. */
  analyzer?: typeof analyze;
}

/** What a workspace shares with those of its generators. */
interface SharedParts {
  readonly project: Project;
  /** The project whose pins count for the entry. */
  deciding?: Project;
  readonly sandbox?: Sandbox;
  readonly remote?: RemoteCache;
  /** The project's folder, or that of a loose script. It has caches of its own. */
  readonly place: string;
  readonly outlines: Memo<Outline>;
  readonly lease: Disposable;
  them?: ThemLibraries;
  /** What each generator has printed, by its path. */
  readonly printed: Map<string, Content | undefined>;
}

/** A project and the data home, open for analysing and building. Disposing it saves the caches. */
export class Workspace implements AsyncDisposable {
  readonly settings: Settings;
  readonly witness: Witness;
  readonly project: Project;
  /** Present if scripts and builds are to be confined. */
  readonly sandbox?: Sandbox;
  readonly engine: Engine;
  readonly hashes: FileHashes;
  readonly compiler: CompilerChoice;
  readonly builds: BuildContext;
  /** Keeps gc away from the store. Release it before any script runs. */
  readonly lease: Disposable;
  /** The values that builders have made or found for each unit, by extension. */
  readonly made: Map<Unit, Record<string, string>>;
  readonly #options: Omit<WorkspaceOptions, "previous">;
  readonly #shared: SharedParts;

  private constructor(
    settings: Settings,
    { previous, ...options }: WorkspaceOptions,
    shared: SharedParts,
  ) {
    this.settings = settings;
    this.witness = settings.witness;
    this.#options = options;
    this.#shared = shared;
    ({ project: this.project, sandbox: this.sandbox, lease: this.lease } = shared);
    const { project: own, deciding, place, sandbox, remote } = shared;
    const compiler = this.compiler = new CompilerChoice({ ...options, settings, own, deciding });
    const parts = { place, compiler, sandbox, remote, previous: previous?.builds };
    this.builds = new BuildContext(settings, parts);
    ({ engine: this.engine, hashes: this.hashes, made: this.made } = this.builds);
  }

  /** Reads the project's settings and its policy, and opens the data home. */
  static async open(settings: Settings, options: WorkspaceOptions = {}): Promise<Workspace> {
    const { dataHome, witness, youDirs } = settings;
    const project = await loadProject(settings.projectDir, { youDirs, witness });
    const entry = settings.entry?.kind === "file" ? settings.entry.path : undefined;
    const sources = { flags: settings.policy, project, witness, dataHome, entry };
    const sandbox = isRestricted(sources)
      ? await (await import("../launch/sandbox/confine.ts")).openSandbox(sources)
      : undefined;
    const isShared = settings.remoteCache ?? project.config.remoteCache ??
      (settings.remoteCacheWrite || settings.trustedKeys[0]);
    const remote = isShared
      ? await (await import("../engine/remote/remote_http.ts")).openRemoteCache({
        settings,
        project,
      })
      : undefined;
    const deciding = entry && !settings.isProjectNamed
      ? await nearestProject(entry, { own: project, witness })
      : project;
    const lease = await leaseStore(dataHome);
    try {
      const place = entry ? dirname(entry) : project.dir, { previous } = options;
      const outlines = previous ? previous.#shared.outlines : openOutlineMemo(dataHome, place);
      const printed = new Map();
      const shared = { project, deciding, sandbox, remote, place, outlines, lease, printed };
      const workspace = new Workspace(settings, options, shared);
      await workspace.#readPin(settings.entry);
      return workspace;
    } catch (error) {
      lease[Symbol.dispose]();
      throw error;
    }
  }

  /** What decides which compiler is used and what may be installed. */
  get toolchainRequest(): ToolchainRequest {
    return this.compiler.request;
  }

  /** The project's folder, or that of a loose script. It has caches of its own. */
  get place(): string {
    return this.#shared.place;
  }

  /** Whether builds use a shared cache. */
  get hasSharedCache(): boolean {
    return this.#shared.remote !== undefined;
  }

  /** The cached outlines of the sources that runs from {@linkcode place} have read. */
  get outlines(): Memo<Outline> {
    return this.#shared.outlines;
  }

  /** Present once the project or a source has declared a library. */
  get them(): ThemLibraries | undefined {
    return this.#shared.them;
  }

  /** Makes an empty folder in the data home, which lasts until the workspace is saved. */
  makeFolder(): string {
    return this.builds.makeFolder();
  }

  /** The project's Them libraries. Nothing is fetched. */
  async openThem(): Promise<ThemLibraries> {
    const { dataHome, offline, locked, policy: { allowInsecureHttp } } = this.settings;
    const { witness, project } = this, update = this.#options.updateLock;
    const options = { dataHome, witness, offline, locked, allowInsecureHttp, update };
    const { openThemLibraries } = await import("../project/them/them_libraries.ts");
    return this.#shared.them ??= await openThemLibraries(project, options);
  }

  /**
   * Runs a generator at most once per command, in a workspace that chooses a compiler for it alone.
   */
  async #runGenerator(
    generator: { entry: GeneratorRun; label: string },
  ): Promise<Content | undefined> {
    const shared = this.#shared, { path } = generator.entry;
    if (shared.printed.has(path)) return shared.printed.get(path);
    const { runGenerator } = await import("./generator_scripts/run_generator.ts");
    const { updateLock, asksBeforeOpam, onGenerator } = this.#options;
    shared.deciding = this.compiler.project;
    const output = await withFittingCompiler(
      { ...this.settings, entry: { kind: "file", path }, args: [] },
      async (settings) => {
        const own = new Workspace(settings, {
          updateLock,
          asksBeforeOpam,
          onGenerator,
          previous: this,
        }, shared);
        return await runGenerator(own, generator).finally(() => own.#saveIfPossible());
      },
    );
    shared.printed.set(path, output);
    return output;
  }

  get #hostParts(): HostParts {
    const { settings, project, compiler } = this;
    return {
      settings,
      project,
      compiler,
      builds: this.builds,
      outlines: this.#shared.outlines,
      runGenerator: (generator) => this.#runGenerator(generator),
      them: {
        has: (id) => this.them?.has(id) ?? false,
        ids: () => this.them?.ids() ?? [],
        fetch: (id) => this.them!.fetch(id),
        declare: async (...declaration) => (await this.openThem()).declare(...declaration),
      },
    };
  }

  /**
   * Applies the compiler pin of a script named by its path. The analysis finds that of a module id.
   */
  async #readPin(entry: Entry | EntryPoint | undefined): Promise<void> {
    if (entry?.kind === "id") return;
    const path = entry && "path" in entry ? entry.path : undefined;
    this.compiler.pinByScript(path ? await scriptPinOf(path, this.witness) : undefined);
  }

  /** Tells whether a program uses a library of the project directory, its own or a declared one. */
  #usesProject({ libraries }: Analysis): boolean {
    const { youDirs, config } = this.project;
    return libraries.some(({ id, origin, dir }) =>
      origin === "them"
        ? Object.hasOwn(config.libraries ?? {}, id)
        : id !== LOOSE_LIBRARY && dir !== undefined && youDirs.includes(dirname(dir))
    );
  }

  /** Tells whether an analysis shows that it was made with the wrong compiler or flags. */
  async #mustRepeat(analysis: Analysis): Promise<boolean> {
    const { compiler, project } = this;
    if (compiler.project !== project && this.#usesProject(analysis)) {
      const hasFlags = [compiler.project, project]
        .some((each) => each?.config.flags ?? each?.config.cLibraries);
      if (compiler.pinByOwnProject() || hasFlags) return true;
    }
    if (await compiler.forgetUnreached()) return true;
    // An installed package may have another version than the lock selects.
    const used = compiler.request.lock
      ? [...analysis.packages.map(({ name }) => name), ...rewritersOf(analysis)]
      : [];
    if (!analysis.toolchain.meets(used)) {
      await compiler.install(used);
      return true;
    }
    if (!this.#options.trialBuild) return false;
    try {
      await this.builder(analysis, { backend: "bytecode", warnings: "none" }).compileAll();
      return false;
    } catch (error) {
      if (!(error instanceof DkError) || error instanceof SourceChanged) throw error;
      return await compiler.moveFor(error);
    }
  }

  /**
   * Reports where a build's versions differ from `dk.lock`.
   *
   * @throws {DkError} If they do under `--locked`.
   */
  checkLock(versions: Versions): void {
    const { witness, settings: { locked } } = this;
    const project = this.compiler.project ?? (locked ? this.project : undefined);
    if (!project || this.#options.updateLock) return;
    if (witness.file(`${project.dir}/dk.lock`).text === ABSENT && !locked) return;
    const { entry } = this.settings, script = entry?.kind === "file" ? entry.path : undefined;
    checkLock(project, versions, { locked, witness, script, pin: this.compiler.request.version });
  }

  /**
   * Finds all that a script is made of, or without one the whole project, and installs what is
   * missing.
   */
  async analyze(
    entry: Entry | EntryPoint | undefined,
    how: AnalyzeOptions | typeof analyze = {},
  ): Promise<Analysis> {
    if (this.project.config.libraries !== undefined) await this.openThem();
    if (entry !== this.settings.entry) await this.#readPin(entry);
    const { analyzer = analyze, ...options } = typeof how === "function" ? { analyzer: how } : how;
    while (true) {
      const host = await openAnalysisHost(this.#hostParts, options);
      const analysis = await analyzer(entry ?? { kind: "project" }, host);
      if (await this.#mustRepeat(analysis)) continue;
      this.checkLock(analysis);
      if (entry?.kind === "generator") this.#options.onGenerator?.(analysis);
      return analysis;
    }
  }

  /** Analyses with a choice of compiler that starts afresh, and with the same libraries. */
  async analyzeApart(entry: Entry | undefined, options: WorkspaceOptions): Promise<Analysis> {
    const settings = { ...this.settings, entry, retry: undefined };
    const own = new Workspace(
      settings,
      { ...this.#options, ...options, previous: this },
      this.#shared,
    );
    await own.#readPin(entry);
    return await own.analyze(entry).finally(() => own.#saveIfPossible());
  }

  /** A builder for an analysis of this workspace. */
  builder(analysis: Analysis, options: BuildOptions): Builder {
    return this.builds.builder(analysis, options);
  }

  /** Saves the caches, and removes the folders that were made for the work. */
  async save(): Promise<void> {
    await this.builds.save();
    this.#shared.outlines.save();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    using _ = this.lease;
    await this.#saveIfPossible();
  }

  async #saveIfPossible(): Promise<void> {
    await this.save().catch((error) => {
      // A successful command has saved by now, or has nothing to save. A failed one has its own
      // error, which a full or read-only disk must not replace.
      if (!asDkError(error)) throw error;
      log.debug(`cannot save the caches: ${error}`);
    });
  }
}

/** Reads the project's settings and its policy, and opens the data home. */
export function openWorkspace(settings: Settings, options?: WorkspaceOptions): Promise<Workspace> {
  return Workspace.open(settings, options);
}
