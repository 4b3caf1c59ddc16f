import type { Analysis, Unit } from "../analysis/analysis.ts";
import { analyze } from "../analysis/analyze.ts";
import type { EntryPoint } from "../analysis/resolve/entries.ts";
import type { ThemSource } from "../analysis/resolve/libraries.ts";
import { type Outline, OUTLINE_TAG } from "../analysis/syntax/outline.ts";
import { SourceChanged, SourceReader } from "../analysis/source_reader.ts";
import type { AnalysisRequest } from "../analysis/resolve/request.ts";
import { checksum } from "../base/cache_file.ts";
import { areaOf, storeLockOf } from "../base/data_home.ts";
import { DkError } from "../base/errors.ts";
import { FileHashes } from "../base/file_hashes.ts";
import { lock } from "../base/lock.ts";
import { log } from "../base/log.ts";
import { Memo } from "../base/memo.ts";
import { dirname } from "../base/path.ts";
import { makeScratch, type Scratch } from "../base/scratch.ts";
import { ABSENT } from "../base/stamp.ts";
import { VERSION } from "../base/version.ts";
import type { Witness } from "../base/witness.ts";
import { Builder, type BuildOptions } from "../build/builder.ts";
import type { Workshop } from "../build/workshop.ts";
import { SUBSTITUTES } from "../bundled/manifest.ts";
import { Engine, type RemoteCache } from "../engine/engine.ts";
import { TraceStore } from "../engine/trace_store.ts";
import { ValueStore } from "../engine/value_store.ts";
import { LOOSE_LIBRARY } from "../ids/library_id.ts";
import type { Sandbox } from "../launch/sandbox/confine.ts";
import { isRestricted } from "../policy/restricted.ts";
import { loadProject } from "../project/load_project.ts";
import type { Project } from "../project/project.ts";
import type { ThemLibraries } from "../project/them/them_libraries.ts";
import type { Rewriter, Toolchain, ToolchainRequest } from "../toolchain/toolchain.ts";
import { type ChoiceOptions, CompilerChoice } from "./compiler_choice/compiler_choice.ts";
import { nearestProject } from "./compiler_choice/nearest_project.ts";
import { scriptPinOf } from "./compiler_choice/script_pin.ts";
import type { Entry, Settings } from "./settings.ts";

/** What a tool may ask for beside the user's settings. */
export interface WorkspaceOptions extends ChoiceOptions {
  /**
   * For a tool that compiles nothing itself: compiles once, ignoring mistakes, since only a
   * compiler can tell that the code needs another one.
   */
  trialBuild?: boolean;
  /** An earlier workspace of the same command, whose caches are still in memory. */
  previous?: Workspace;
}

/** How to analyse. */
export interface AnalyzeOptions {
  /** In place of `analyze`. */
  analyzer?: typeof analyze;
  /** The ABI, or the system, whose variants are chosen. The default is this machine. */
  target?: string;
}

interface Parts {
  project: Project;
  /** The project whose pins count for the entry. */
  deciding?: Project;
  sandbox?: Sandbox;
  remote?: RemoteCache;
  lease: Disposable;
}

const WATCHED: ReadonlySet<string> = new Set(SUBSTITUTES.flatMap(({ members = [] }) => members));

/** A project and the data home, open for analysing and building. Disposing it saves the caches. */
export class Workspace implements AsyncDisposable {
  readonly settings: Settings;
  readonly witness: Witness;
  readonly project: Project;
  /** Present if scripts and builds are to be confined. */
  readonly sandbox?: Sandbox;
  readonly engine: Engine;
  readonly compiler: CompilerChoice;
  /** Keeps gc away from the store. Release it before any script runs. */
  readonly lease: Disposable;
  /** Present once the project or a source has declared a library. */
  them?: ThemLibraries;
  /** The values that builders have made or found for each unit, by extension. */
  readonly made: Map<Unit, Record<string, string>> = new Map();
  readonly #options: WorkspaceOptions;
  readonly #traces: TraceStore;
  readonly #hashes: FileHashes;
  readonly #stamps: Memo<[string, string]>;
  readonly #outlines: Memo<Outline>;
  #scratch?: Scratch;
  #folders = 0;

  constructor(settings: Settings, options: WorkspaceOptions, parts: Parts) {
    const { dataHome, witness, entry } = settings;
    this.settings = settings;
    this.witness = witness;
    this.#options = options;
    ({ project: this.project, sandbox: this.sandbox, lease: this.lease } = parts);
    const place = entry?.kind === "file" ? dirname(entry.path) : parts.project.dir;
    const memo = `${areaOf(dataHome, "memos")}/${checksum(place)}`;
    const { previous } = options;
    this.#traces = previous ? previous.#traces : new TraceStore(dataHome);
    this.#stamps = previous ? previous.#stamps : new Memo(`${memo}.hashes`, "dk-hashes-1");
    const compatibility = checksum(VERSION + [...WATCHED].join());
    this.#outlines = previous
      ? previous.#outlines
      : new Memo(`${memo}.outlines`, `dk-${OUTLINE_TAG}-${compatibility}`);
    this.#hashes = new FileHashes(this.#stamps);
    this.engine = new Engine({
      traces: this.#traces,
      values: new ValueStore(dataHome, this.#hashes),
      remote: parts.remote,
      force: settings.preclean,
      explain: settings.explain ? (label, reason) => log.line(`${label}: ${reason}`) : undefined,
    });
    const { project: own, deciding } = parts;
    this.compiler = new CompilerChoice({ ...options, settings, own, deciding });
  }

  /** What decides which compiler is used and what may be installed. */
  get toolchainRequest(): ToolchainRequest {
    return this.compiler.request;
  }

  /** Makes an empty folder in the data home, which lasts until the workspace is saved. */
  makeFolder(): string {
    this.#scratch ??= makeScratch(this.settings.dataHome);
    const path = `${this.#scratch.path}/${this.#folders++}`;
    Deno.mkdirSync(path);
    return path;
  }

  #workshop(toolchain: Toolchain): Workshop {
    return {
      toolchain,
      engine: this.engine,
      ocamlParam: this.witness.env("OCAMLPARAM") ?? "",
      makeFolder: () => this.makeFolder(),
      confine: (command, read) =>
        this.sandbox?.tool(command, { toolchain, read, write: [command.cwd!] }) ?? command,
    };
  }

  /** The project's Them libraries. Nothing is fetched. */
  async openThem(): Promise<ThemLibraries> {
    const { dataHome, offline, locked, policy: { allowInsecureHttp } } = this.settings;
    const { witness, project } = this, update = this.#options.updateLock;
    const options = { dataHome, witness, offline, locked, allowInsecureHttp, update };
    const { openThemLibraries } = await import("../project/them/them_libraries.ts");
    return this.them ??= await openThemLibraries(project, options);
  }

  #request(toolchain: Toolchain, target?: string): AnalysisRequest {
    const deciding = this.compiler.project?.config;
    const { witness, project } = this, workshop = this.#workshop(toolchain);
    const them: ThemSource = {
      has: (id) => this.them?.has(id) ?? false,
      ids: () => this.them?.ids() ?? [],
      fetch: (id) => this.them!.fetch(id),
      declare: async (...declaration) => (await this.openThem()).declare(...declaration),
    };
    const reader = new SourceReader({
      witness,
      hashes: this.#hashes,
      outlines: this.#outlines,
      watched: WATCHED,
      generate: async (...source) =>
        (await import("../build/generate_source.ts")).generateSource(workshop, ...source),
    });
    return {
      toolchain,
      witness,
      them,
      reader,
      projectDir: project.dir,
      youDirs: project.youDirs,
      packages: [...new Set([...project.config.packages, ...deciding?.packages ?? []])],
      ...{ flags: deciding?.flags, cLibraries: deciding?.cLibraries, target },
      debug: this.settings.debugSolver,
      async infer(code, packages) {
        const { inferInterface } = await import("../build/infer_interface.ts");
        const content = await inferInterface(workshop, { code, packages });
        return content && await reader.outline(content, { signature: true });
      },
    };
  }

  async #analyzeOnce(start: EntryPoint, { analyzer, target }: AnalyzeOptions): Promise<Analysis> {
    const { compiler } = this, rewriters = new Map<string, Rewriter>();
    let toolchain = await compiler.toolchain();
    return await (analyzer ?? analyze)(start, {
      request: () => this.#request(toolchain, target),
      install: async (names) => void (toolchain = await compiler.install(names)),
      openRewriter: async (names) => {
        const { openRewriter } = await import("../toolchain/findlib/rewriter.ts");
        const key = [toolchain.identity, ...names].join();
        const rewriter = rewriters.get(key) ??
          await openRewriter(toolchain, names, compiler.request);
        rewriters.set(key, rewriter);
        return rewriter;
      },
    });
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
    const { compiler, project } = this, before = compiler.project?.config;
    if (compiler.project !== project && this.#usesProject(analysis)) {
      const hasFlags = [before, project.config].some((config) =>
        config?.flags ?? config?.cLibraries
      );
      if (compiler.pinByOwnProject() || hasFlags) return true;
    }
    if (await compiler.forgetUnreached()) return true;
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
   * Finds all that a script is made of, or without one the whole project, and installs what is
   * missing.
   */
  async analyze(
    entry: Entry | EntryPoint | undefined,
    how: AnalyzeOptions | typeof analyze = {},
  ): Promise<Analysis> {
    const { witness, settings: { locked } } = this;
    if (this.project.config.libraries !== undefined) await this.openThem();
    const options = typeof how === "function" ? { analyzer: how } : how;
    let analysis;
    do analysis = await this.#analyzeOnce(entry ?? { kind: "project" }, options); while (
      await this.#mustRepeat(analysis)
    );
    const project = this.compiler.project ?? (locked ? this.project : undefined);
    const hasLock = project && witness.file(`${project.dir}/dk.lock`).text !== ABSENT;
    if (project && (hasLock || locked) && !this.#options.updateLock) {
      (await import("../project/lock_check.ts")).checkLock(project, analysis, { locked, witness });
    }
    return analysis;
  }

  /** A builder for an analysis of this workspace. */
  builder(analysis: Analysis, options: BuildOptions): Builder {
    const { entry } = this.settings;
    const origins = entry?.kind === "adhoc" ? entry.origins : undefined;
    return new Builder(analysis, this.#workshop(analysis.toolchain), {
      origins,
      made: this.made,
      ...options,
    });
  }

  /** Saves the caches, and removes the folders that were made for the work. */
  async save(): Promise<void> {
    this.#scratch?.[Symbol.dispose]();
    this.#scratch = undefined;
    await this.engine.save();
    this.#stamps.save();
    this.#outlines.save();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    using _ = this.lease;
    // Work that succeeded has been saved by now, or has no need to be; work that failed has an
    // error of its own, which a second one would hide.
    await this.save().catch((error) => log.debug(`cannot save the caches: ${error}`));
  }
}

/** Reads the project's settings and its policy, and opens the data home. */
export async function openWorkspace(
  settings: Settings,
  options: WorkspaceOptions = {},
): Promise<Workspace> {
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
    ? await (await import("../engine/remote/remote_http.ts")).openRemoteCache({ settings, project })
    : undefined;
  const deciding = entry && !settings.isProjectNamed
    ? await nearestProject(entry, { own: project, witness })
    : project;
  const lease = await lock(storeLockOf(dataHome), { shared: true, waitingFor: "dk gc to finish" });
  try {
    const workspace = new Workspace(settings, options, {
      project,
      deciding,
      sandbox,
      remote,
      lease,
    });
    const script = settings.entry?.kind === "id" ? undefined : settings.entry?.path;
    if (script) workspace.compiler.pinByScript(await scriptPinOf(script, witness));
    return workspace;
  } catch (error) {
    lease[Symbol.dispose]();
    throw error;
  }
}
