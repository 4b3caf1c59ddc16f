import type { Analysis, Unit } from "../analysis/analysis.ts";
import { checksum } from "../base/cache_file.ts";
import { areaOf, storeLockOf } from "../base/data_home.ts";
import { messageOf } from "../base/errors.ts";
import { FileHashes } from "../base/file_hashes.ts";
import { lock } from "../base/lock.ts";
import { log } from "../base/log.ts";
import { Memo } from "../base/memo.ts";
import { asDkError } from "../base/report.ts";
import { makeScratch, type Scratch } from "../base/scratch.ts";
import { Builder, type BuildOptions } from "../build/builder.ts";
import type { Workshop } from "../build/workshop.ts";
import { Engine, type RemoteCache } from "../engine/engine.ts";
import { isSweepDue, Ledger } from "../engine/ledger.ts";
import { TraceStore } from "../engine/trace_store.ts";
import { ValueStore } from "../engine/value_store.ts";
import { LOOSE_LIBRARY } from "../ids/library_id.ts";
import type { Sandbox } from "../launch/sandbox/confine.ts";
import type { Toolchain } from "../toolchain/toolchain.ts";
import type { CompilerChoice } from "./compiler_choice/compiler_choice.ts";
import type { Settings } from "./settings.ts";

/** What the builds of a workspace work with. */
export interface BuildParts {
  /** The project's folder, or that of a loose script. It has caches of its own. */
  place: string;
  compiler: CompilerChoice;
  sandbox?: Sandbox;
  remote?: RemoteCache;
  /** The context of an earlier workspace of the same command, whose caches are still in memory. */
  previous?: BuildContext;
}

/**
 * Takes the shared lock that keeps gc away from the store. If a sweep is due, it first drops the
 * values that edits have superseded.
 */
export async function leaseStore(dataHome: string): Promise<Disposable> {
  if (isSweepDue(dataHome)) {
    const { sweep } = await import("../engine/sweep.ts");
    try {
      sweep(dataHome);
    } catch (error) {
      // A file that cannot be removed is no reason to refuse a build.
      if (!asDkError(error)) throw error;
      log.debug(`cannot drop superseded results: ${messageOf(error)}`);
    }
  }
  return await lock(storeLockOf(dataHome), { shared: true, waitingFor: "dk gc to finish" });
}

/** Logs why a task runs. Recipes name a loose module by its full id, so the library is stripped. */
function explain(label: string, reason: string): void {
  log.line(`${label}: ${reason.replaceAll(`${LOOSE_LIBRARY}.`, "")}`);
}

interface Caches {
  readonly traces: TraceStore;
  readonly ledger: Ledger;
  /** The hashes of sources and of large values, by their stamps. */
  readonly stamps: Memo<[string, string]>;
  /** The same for small values, once a build has needed it. */
  valueStamps?: Memo<[string, string]>;
}

/** The engine, the caches and the scratch folders that the builds of one workspace share. */
export class BuildContext {
  readonly engine: Engine;
  readonly hashes: FileHashes;
  /** The values that builders have made or found for each unit, by extension. */
  readonly made: Map<Unit, Record<string, string>> = new Map();
  readonly #settings: Settings;
  readonly #parts: Omit<BuildParts, "previous">;
  readonly #caches: Caches;
  #scratch?: Scratch;
  #folders = 0;

  constructor(settings: Settings, { previous, ...parts }: BuildParts) {
    const { dataHome } = settings, name = checksum(parts.place);
    this.#settings = settings;
    this.#parts = parts;
    const stampsIn = (extension: string): Caches["stamps"] =>
      new Memo(`${areaOf(dataHome, "memos")}/${name}.${extension}`, "dk-hashes-2");
    const { traces, ledger, stamps } = this.#caches = previous ? previous.#caches : {
      traces: new TraceStore(dataHome),
      ledger: new Ledger(dataHome, name),
      stamps: stampsIn("hashes"),
    };
    this.hashes = new FileHashes(stamps);
    this.engine = new Engine({
      traces,
      ledger,
      values: new ValueStore(
        dataHome,
        this.hashes,
        () => new FileHashes(this.#caches.valueStamps ??= stampsIn("values")),
      ),
      remote: parts.remote,
      force: settings.preclean,
      explain: settings.explain ? explain : undefined,
    });
  }

  /** Makes an empty folder in the data home, which lasts until {@linkcode save}. */
  makeFolder(): string {
    this.#scratch ??= makeScratch(this.#settings.dataHome);
    const path = `${this.#scratch.path}/${this.#folders++}`;
    Deno.mkdirSync(path);
    return path;
  }

  /** What it takes to run the programs of a toolchain as tasks. */
  workshop(toolchain: Toolchain): Workshop {
    const { witness } = this.#settings, { sandbox, compiler } = this.#parts;
    return {
      toolchain,
      engine: this.engine,
      witness,
      ocamlParam: witness.env("OCAMLPARAM") ?? "",
      makeFolder: () => this.makeFolder(),
      hashOf: (path) => this.hashes.hashOf(path, witness.file(path)),
      confine: (command, read, root = command.cwd!) =>
        sandbox?.tool(command, { toolchain, read, write: [root] }) ?? command,
      async ensureProgram(name) {
        const { ensureProgram } = await import("../toolchain/ensure_program.ts");
        return await ensureProgram(toolchain, name, compiler.request);
      },
      async ensureCLibraries(names) {
        const { ensureCLibraries } = await import("../toolchain/ensure_c_libraries.ts");
        return await ensureCLibraries(toolchain, names, compiler.request);
      },
    };
  }

  /** A builder for an analysis. */
  builder(analysis: Analysis, options: BuildOptions): Builder {
    const { entry, fatalWarnings } = this.#settings;
    const origins = entry?.kind === "adhoc" ? entry.origins : undefined;
    const workshop = this.workshop(analysis.toolchain);
    return new Builder(analysis, workshop, { origins, fatalWarnings, made: this.made, ...options });
  }

  /** Saves the caches, and removes the scratch folders. */
  async save(): Promise<void> {
    this.#scratch?.[Symbol.dispose]();
    this.#scratch = undefined;
    await this.engine.save();
    this.#caches.stamps.save();
    this.#caches.valueStamps?.save();
  }
}
