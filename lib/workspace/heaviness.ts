// Under `--backend=auto` a script is bytecode, which builds quickly, until it has used more processor
// time than a native build would take. Each version of a script has a time log, to which its runs
// add one byte a tick. A new version starts with the backend that would have been the better one
// for the version before it.

import { type Analysis, sourcesOf } from "../analysis/analysis.ts";
import { checksum, readCacheFile, writeCacheFile } from "../base/cache_file.ts";
import { areaOf } from "../base/data_home.ts";
import { isReadOnly, removeIfExists, statIfExists } from "../base/files.ts";
import { sha256 } from "../base/hash.ts";
import type { Backend } from "../build/workshop.ts";

const TAG = "dk-heaviness-1";
const TICK_MS = 10;
/** About how many times longer a computation takes in bytecode. */
const BYTECODE_SLOWDOWN = 5;

/** The version of a script that was last built, and its backend. */
interface State {
  version: string;
  backend: Backend;
  /** This version could not be built as native code. */
  isStuck?: boolean;
}

/** What the choice of a backend needs to know of one version of a script. */
export interface Weight {
  /** The entry's path, or else its id. */
  script: string;
  /** The hashes of its sources, and then those of its compiler and packages. */
  hashes: string[];
  units: number;
  /** The size of its implementations. */
  bytes: number;
}

/** The weight of the entry of an analysis. */
export function weightOf({ entries: [entry], units, packages, toolchain }: Analysis): Weight {
  return {
    script: entry!.implementation?.path ?? entry!.id,
    hashes: [
      ...units.flatMap(sourcesOf).map(({ hash }) => hash),
      ...[toolchain, ...packages].map(({ identity }) => identity),
    ],
    units: units.length,
    bytes: units.reduce((sum, { implementation }) => sum + (implementation?.size ?? 0), 0),
  };
}

/** About how much processor time a native build takes, fitted to OCaml 4.13 on x86-64. */
function nativeBuildTicks({ units, bytes }: Weight): number {
  return Math.ceil((150 + 15 * units + bytes / 70) / TICK_MS);
}

/** Chooses the backend of a script from the processor time of its earlier runs. */
export class Heaviness {
  /** The backend to build with now. */
  readonly wanted: Backend;
  /** Whether that is native code for a script that was bytecode so far. */
  readonly isMoving: boolean;
  readonly #stem: string;
  readonly #version: string;
  readonly #limit: number;
  readonly #last?: State;

  constructor(weight: Weight, dataHome: string) {
    this.#stem = `${areaOf(dataHome, "launch")}/${checksum(weight.script)}`;
    this.#version = sha256(weight.hashes.join()).slice(0, 16);
    this.#limit = nativeBuildTicks(weight);
    const last = this.#last = readCacheFile<State>(`${this.#stem}.backend`, TAG);
    this.wanted = last && this.#isHeavy(last) ? "native" : "bytecode";
    this.isMoving = this.wanted === "native" && last?.backend !== "native";
  }

  #logOf({ version, backend }: State): string {
    return `${this.#stem}-${version}-${backend}.cpu`;
  }

  #isHeavy(last: State): boolean {
    const ticks = statIfExists(this.#logOf(last))?.size;
    if (last.backend === "bytecode") return !last.isStuck && (ticks ?? 0) >= this.#limit;
    // With no log, no run has finished yet, so there is no reason to leave native code.
    return last.version === this.#version || ticks === undefined ||
      ticks * BYTECODE_SLOWDOWN >= this.#limit;
  }

  /**
   * Records the backend of the program that was built. Gives the time log for its runs and, if the
   * backend may still change, the log size at which to choose again.
   */
  settle(backend: Backend): { path: string; limit?: number } {
    const last = this.#last, version = this.#version;
    const isStuck = backend !== this.wanted || (last?.version === version && last.isStuck);
    const state: State = { version, backend, ...isStuck && { isStuck } };
    if (JSON.stringify(state) !== JSON.stringify(last)) {
      writeCacheFile(`${this.#stem}.backend`, TAG, state);
      try {
        if (last) removeIfExists(this.#logOf(last));
      } catch (error) {
        if (!isReadOnly(error)) throw error;
      }
    }
    return {
      path: this.#logOf(state),
      limit: backend === "native" || isStuck ? undefined : this.#limit,
    };
  }
}
