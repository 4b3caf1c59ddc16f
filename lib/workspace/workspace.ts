import type { Analysis, Unit } from "../analysis/analysis.ts";
import { analyze } from "../analysis/analyze.ts";
import type { EntryPoint } from "../analysis/resolve/entries.ts";
import type { ThemSource } from "../analysis/resolve/libraries.ts";
import { type Outline, OUTLINE_TAG } from "../analysis/syntax/outline.ts";
import { SourceReader } from "../analysis/source_reader.ts";
import type { UniverseRequest } from "../analysis/resolve/universe.ts";
import { checksum } from "../base/cache_file.ts";
import { areaOf, storeLockOf } from "../base/data_home.ts";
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
import type { Sandbox } from "../launch/sandbox/confine.ts";
import { isRestricted } from "../policy/restricted.ts";
import { loadProject } from "../project/load_project.ts";
import type { Project } from "../project/project.ts";
import type { ThemLibraries } from "../project/them/them_libraries.ts";
import { openToolchain } from "../toolchain/open_toolchain.ts";
import type { Rewriter, Toolchain, ToolchainRequest } from "../toolchain/toolchain.ts";
import type { Entry, Settings } from "./settings.ts";

/** What a tool may ask for beside the user's settings. */
export interface WorkspaceOptions {
  /** The compiler's version, in place of the project's. */
  ocaml?: string;
  /** Accepts libraries and versions that differ from `dk.lock`, in order to rewrite it. */
  updateLock?: boolean;
  /** An earlier workspace of the same command, whose caches are still in memory. */
  previous?: Workspace;
}

interface Parts {
  project: Project;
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
  readonly toolchainRequest: ToolchainRequest;
  /** Keeps gc away from the store. Release it before any script runs. */
  readonly lease: Disposable;
  /** Present once the project or a source has declared a library. */
  them?: ThemLibraries;
  /** The values that builders have made or found for each unit, by extension. */
  readonly made: Map<Unit, Record<string, string>> = new Map();
  readonly #updatesLock?: boolean;
  readonly #traces: TraceStore;
  readonly #hashes: FileHashes;
  readonly #stamps: Memo<[string, string]>;
  readonly #outlines: Memo<Outline>;
  #toolchain?: Toolchain;
  #scratch?: Scratch;
  #folders = 0;

  constructor(settings: Settings, options: WorkspaceOptions, parts: Parts) {
    const { dataHome, witness, entry } = settings;
    this.settings = settings;
    this.witness = witness;
    this.#updatesLock = options.updateLock;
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
    this.toolchainRequest = {
      dataHome,
      witness,
      version: options.ocaml ?? parts.project.config.ocaml,
      envUrlBase: settings.envUrlBase,
      offline: settings.offline,
      allowInsecureHttp: settings.policy.allowInsecureHttp,
    };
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
    const { witness, project } = this, update = this.#updatesLock;
    const options = { dataHome, witness, offline, locked, allowInsecureHttp, update };
    const { openThemLibraries } = await import("../project/them/them_libraries.ts");
    return this.them ??= await openThemLibraries(project, options);
  }

  #request(toolchain: Toolchain): UniverseRequest {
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
      packages: project.config.packages,
      debug: this.settings.debugSolver,
      async infer(code, packages) {
        const { inferInterface } = await import("../build/infer_interface.ts");
        const content = await inferInterface(workshop, { code, packages });
        return content && await reader.outline(content, { signature: true });
      },
    };
  }

  /**
   * Finds all that a script is made of, or without one the whole project, and installs what is
   * missing.
   */
  async analyze(
    entry: Entry | EntryPoint | undefined,
    analyzer: typeof analyze = analyze,
  ): Promise<Analysis> {
    const { toolchainRequest: request, project, witness, settings: { locked } } = this;
    if (project.config.libraries !== undefined) await this.openThem();
    this.#toolchain ??= await openToolchain(request);
    const rewriters = new Map<string, Rewriter>();
    const analysis = await analyzer(entry ?? { kind: "project" }, {
      request: () => this.#request(this.#toolchain!),
      install: async (names) => {
        const { installPackages } = await import("../toolchain/install_packages.ts");
        this.#toolchain = await installPackages(this.#toolchain!, names, request);
      },
      openRewriter: async (names) => {
        const { openRewriter } = await import("../toolchain/findlib/rewriter.ts");
        const rewriter = rewriters.get(names.join()) ??
          await openRewriter(this.#toolchain!, names, request);
        rewriters.set(names.join(), rewriter);
        return rewriter;
      },
    });
    const hasLock = witness.file(`${project.dir}/dk.lock`).text !== ABSENT;
    if ((hasLock || locked) && !this.#updatesLock) {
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

  /** Makes what has been learnt last, and removes the folders that were made for the work. */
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
  const lease = await lock(storeLockOf(dataHome), { shared: true, waitingFor: "dk gc to finish" });
  try {
    return new Workspace(settings, options, { project, sandbox, remote, lease });
  } catch (error) {
    lease[Symbol.dispose]();
    throw error;
  }
}
