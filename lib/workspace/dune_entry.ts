import { SourceChanged } from "../analysis/source_reader.ts";
import { checksum, readCacheFile, writeCacheFile } from "../base/cache_file.ts";
import { areaOf } from "../base/data_home.ts";
import { getEnv } from "../base/env.ts";
import { DkError } from "../base/errors.ts";
import { PATH_SEPARATOR } from "../base/host.ts";
import { log } from "../base/log.ts";
import { sourceKindOf } from "../base/source_kinds.ts";
import { stampOf } from "../base/stamp.ts";
import { displayPath } from "../build/display_name.ts";
import { engineMayStandIn, reasonForDune, usesDk } from "../dune/choice.ts";
import {
  buildExecutable,
  type DuneExecutable,
  type ExecutableOptions,
} from "../dune/executable.ts";
import type { DuneHost } from "../dune/host.ts";
import { closureOf } from "../dune/libraries.ts";
import { type DuneSource, Locator } from "../dune/locate.ts";
import { DuneError } from "../dune/run_dune.ts";
import { placeInLibrary } from "../ids/place_in_library.ts";
import type { RunnableProgram } from "./build_program.ts";
import { scriptSettingsOf } from "./compiler_choice/script_pin.ts";
import type { Settings } from "./settings.ts";
import { duneHostOf } from "./dune_host.ts";
import type { Workspace } from "./workspace.ts";

const FAILURE_TAG = "dk-no-dune-1";
const RETRY_AFTER_MS = 24 * 60 * 60 * 1000;

/** The two ways in which a tool can do its work on an entry. */
export interface EntryWork<T> {
  dune(entry: DuneEntry): Promise<T>;
  engine(): Promise<T>;
  /** Whether Dune is also used for a library's module, and not only for a program's main module. */
  anyModule?: boolean;
}

/** An entry that Dune builds. */
export class DuneEntry {
  readonly source: DuneSource;
  readonly host: DuneHost;
  readonly #workspace: Workspace;

  constructor(workspace: Workspace, source: DuneSource, host: DuneHost) {
    this.#workspace = workspace;
    this.source = source;
    this.host = host;
  }

  /** Builds its program. */
  build(options: ExecutableOptions): Promise<DuneExecutable> {
    return buildExecutable(this.source, { ...options, host: this.host });
  }

  /** Builds its program with the backend that the settings choose, to be started as a script. */
  async runnable(): Promise<RunnableProgram> {
    const { settings, compiler, sandbox, witness } = this.#workspace;
    const own = await scriptSettingsOf(this.source.tree.absolute(this.source.path), witness);
    const backend = settings.backend ?? own?.backend?.text as Settings["backend"] ??
      compiler.project?.config.backend ?? "auto";
    const built = await this.build({ backend, startUp: { settings: "from dk" } });
    const { path, native, toolchain, stubs } = built, { runEnv } = toolchain;
    witness.published(path);
    // The stamp makes the launches of two builds differ, which is how --watch tells them apart.
    const argv0 = settings.entryAsTyped || path;
    const args = built.hasStartUp ? ["--dk-launch", "1", "build", stampOf(path).text, argv0] : [];
    const libraries = [
      ...stubs,
      runEnv.CAML_LD_LIBRARY_PATH ?? witness.env("CAML_LD_LIBRARY_PATH"),
    ];
    const env = {
      ...runEnv,
      ...built.needsRuntime && stubs.length > 0 &&
        { CAML_LD_LIBRARY_PATH: libraries.filter(Boolean).join(PATH_SEPARATOR) },
      ...settings.scriptEnv,
    };
    const command = built.needsRuntime
      ? { program: toolchain.program("ocamlrun")!, args: [path, ...args], env }
      : { program: path, args, env };
    const read = [path, ...stubs, ...built.packages.map(({ dir }) => dir)];
    return { launch: { ...sandbox?.script(command, { toolchain, read }) ?? command, native } };
  }
}

/**
 * Finds a file in its Dune project. Gives `undefined` if it is in none, or uses dk's own features.
 */
export function locateForDune(
  { witness, project }: Workspace,
  { path, locator }: { path: string; locator: Locator },
): DuneSource | undefined {
  if (!sourceKindOf(path) || placeInLibrary(path)) return;
  const source = locator.locate(path);
  if (source && !usesDk(source, { witness, youDirs: project.youDirs })) return source;
}

/** Tells whether Dune has failed for a reason that need not stop the engine. */
export function isOutsideTheCode(error: unknown): error is DkError {
  return error instanceof DkError && !(error instanceof SourceChanged) &&
    !(error instanceof DuneError && error.isInCode);
}

/** Warns that dk's engine was used since Dune failed. `outcome` says what dk did instead. */
export function warnOfStandIn(outcome: string, error: DkError): void {
  const reason = /^Error: (.*)/m.exec(error.output ?? "")?.[1] ?? error.message;
  log.warn(`${outcome}, since Dune failed: ${reason}`);
}

/**
 * A cached failure to install something for a stanza. Trying takes seconds, so while the engine can
 * build the program instead, dk tries again only after a day, a change to the dune file, or
 * `--preclean`.
 */
class RecentFailure {
  readonly #settings: Settings;
  readonly #memo: string;

  constructor({ settings, compiler }: Workspace, { tree, path, stanza }: DuneSource) {
    this.#settings = settings;
    const packages = stanza && [...closureOf(tree, [stanza]).packages.keys()];
    const { toolId, backend, locked } = settings, pin = compiler.request.version;
    const key = [tree.absolute(path), stanza?.file.text, packages, toolId, backend, locked, pin];
    const text = JSON.stringify([key, getEnv("PATH")]);
    this.#memo = `${areaOf(settings.dataHome, "memos")}/no-dune-${checksum(text)}`;
  }

  recall(): DkError | undefined {
    const [at, message] = readCacheFile<[number, string]>(this.#memo, FAILURE_TAG) ?? [];
    if (this.#settings.preclean || !at || Math.abs(Date.now() - at) > RETRY_AFTER_MS) return;
    return new DkError(message!, { hint: "--preclean tries again" });
  }

  remember(error: DkError): void {
    if (this.#settings.offline) return;
    writeCacheFile(this.#memo, FAILURE_TAG, [Date.now(), error.message]);
  }
}

/** Does a tool's work on the file at `path`, with Dune if its dune file asks for that. */
export async function workOnEntry<T>(
  workspace: Workspace,
  path: string,
  work: EntryWork<T>,
): Promise<T> {
  const { settings, witness } = workspace, locator = new Locator({ ...settings, witness });
  const nearest = locateForDune(workspace, { path, locator });
  const need = nearest && reasonForDune(nearest, { witness, anyModule: work.anyModule });
  if (!need) return await work.engine();
  if (settings.explain) log.line(`${displayPath(path)}: Dune builds it, because of ${need}`);
  const source = locator.withAllLibraries(nearest), host = await duneHostOf(workspace);
  const failure = new RecentFailure(workspace, source), known = failure.recall();
  try {
    if (known && engineMayStandIn(source, witness)) throw known;
    return await work.dune(new DuneEntry(workspace, source, host)).catch((error) => {
      const leavesProject = error instanceof DuneError &&
        /outside\s+the\s+workspace/.test(error.output!);
      const wider = leavesProject && locator.inOutermost(source);
      if (!wider) throw error;
      return work.dune(new DuneEntry(workspace, wider, host));
    });
  } catch (error) {
    if (!isOutsideTheCode(error) || !engineMayStandIn(source, witness)) throw error;
    const result = await work.engine().catch((own) => {
      // Report Dune's failure, unless it is a cached one: then the engine was the builder in use.
      const isOwn = !(own instanceof DkError) || own instanceof SourceChanged || error === known;
      throw isOwn ? own : error;
    });
    if (!(error instanceof DuneError) && error !== known) failure.remember(error);
    warnOfStandIn(`Built ${displayPath(path)} without its dune file`, error);
    return result;
  }
}
