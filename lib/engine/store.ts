import { checksum } from "../base/cache_file.ts";
import { areaOf } from "../base/data_home.ts";
import { FileHashes } from "../base/file_hashes.ts";
import { Memo } from "../base/memo.ts";
import { makeScratch, type Scratch } from "../base/scratch.ts";
import { Engine, type EngineOptions } from "./engine.ts";
import { Ledger } from "./ledger.ts";
import { TraceStore } from "./trace_store.ts";
import { ValueStore } from "./value_store.ts";

/** Which caches a store opens, and how its engine works. */
export interface StoreOptions extends Pick<EngineOptions, "remote" | "force" | "explain"> {
  dataHome: string;
  /** The project's folder, or that of a loose script. It has caches of its own. */
  place: string;
  /** An earlier store of the same command, whose caches are still in memory. */
  previous?: Store;
}

interface Caches {
  readonly traces: TraceStore;
  readonly ledger: Ledger;
  /** The hashes of sources and of large values, by their stamps. */
  readonly stamps: Memo<[string, string]>;
  /** The same for small values, once a build has needed it. */
  valueStamps?: Memo<[string, string]>;
}

/** An engine with its caches and scratch folders in a data home. */
export class Store {
  readonly engine: Engine;
  readonly hashes: FileHashes;
  readonly #dataHome: string;
  readonly #caches: Caches;
  #scratch?: Scratch;
  #folders = 0;

  constructor({ dataHome, place, previous, ...options }: StoreOptions) {
    const name = checksum(place);
    const stampsIn = (extension: string): Caches["stamps"] =>
      new Memo(`${areaOf(dataHome, "memos")}/${name}.${extension}`, "dk-hashes-2");
    const { traces, ledger, stamps } = this.#caches = previous ? previous.#caches : {
      traces: new TraceStore(dataHome),
      ledger: new Ledger(dataHome, name),
      stamps: stampsIn("hashes"),
    };
    this.#dataHome = dataHome;
    this.hashes = new FileHashes(stamps);
    const values = new ValueStore(
      dataHome,
      this.hashes,
      () => new FileHashes(this.#caches.valueStamps ??= stampsIn("values")),
    );
    this.engine = new Engine({ ...options, traces, ledger, values });
  }

  /** Makes an empty folder in the data home, which lasts until {@linkcode save}. */
  makeFolder(): string {
    this.#scratch ??= makeScratch(this.#dataHome);
    const path = `${this.#scratch.path}/${this.#folders++}`;
    Deno.mkdirSync(path);
    return path;
  }

  /** Removes the scratch folders. */
  removeFolders(): void {
    this.#scratch?.[Symbol.dispose]();
    this.#scratch = undefined;
  }

  /** Saves the caches, and removes the scratch folders. */
  async save(): Promise<void> {
    this.removeFolders();
    await this.engine.save();
    this.#caches.stamps.save();
    this.#caches.valueStamps?.save();
  }
}
