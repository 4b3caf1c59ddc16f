// Traces are filed by group, one file each, so that a build reads only those that could concern it.
// Readers take no lock. Writers lock only while they write, and read the file again under the lock,
// because a segment appended after a damaged one could never be read.

import { areaOf } from "../base/data_home.ts";
import { makeParent, readIfExists, writeAtomically } from "../base/files.ts";
import { sha256 } from "../base/hash.ts";
import { lock } from "../base/lock.ts";
import type { Trace } from "./trace.ts";
import { decodeSegments, decodeTrace, digestOfEncoded } from "./trace_file.ts";
import { encodeSegments, encodeTrace, type Segments } from "./trace_file.ts";

const SEGMENTS_BEFORE_COMPACTING = 64;
const TRACES_KEPT_PER_KEY = 48;

function readSegments(path: string): Segments {
  return decodeSegments(readIfExists(path) ?? new Uint8Array());
}

/** Drops repeated traces, all but the latest ones of each key, and those that `keep` refuses. */
export function compact(
  traces: readonly Uint8Array[],
  keep: (trace: Trace) => boolean = () => true,
): Uint8Array[] {
  const digests = new Map<string, Set<string>>();
  return traces.toReversed().filter((encoded) => {
    const trace = decodeTrace(encoded), digest = digestOfEncoded(encoded);
    const seen = digests.get(trace.key) ?? new Set();
    if (seen.has(digest) || seen.size >= TRACES_KEPT_PER_KEY || !keep(trace)) return false;
    digests.set(trace.key, seen.add(digest));
    return true;
  }).reverse();
}

interface Group {
  path: string;
  /** Encoded traces by digest, oldest first. */
  traces: Map<string, Uint8Array>;
  unsaved: Uint8Array[];
  latest?: Map<string, Trace>;
}

/** The traces of one data home. */
export class TraceStore {
  readonly #dataHome: string;
  readonly #groups: Map<string, Group> = new Map();

  constructor(dataHome: string) {
    this.#dataHome = dataHome;
  }

  #group(name: string): Group {
    let group = this.#groups.get(name);
    if (!group) {
      const path = `${areaOf(this.#dataHome, "traces")}/${sha256(name).slice(0, 32)}.cts`;
      const traces = new Map(readSegments(path).traces.map((t) => [digestOfEncoded(t), t]));
      this.#groups.set(name, group = { path, traces, unsaved: [] });
    }
    return group;
  }

  /** The trace of the recipe with this digest. */
  find(group: string, digest: string): Trace | undefined {
    const encoded = this.#group(group).traces.get(digest);
    return encoded && decodeTrace(encoded);
  }

  /** The newest trace for this key. */
  latest(name: string, key: string): Trace | undefined {
    const group = this.#group(name);
    group.latest ??= new Map([...group.traces.values()].map(decodeTrace).map((t) => [t.key, t]));
    return group.latest.get(key);
  }

  add(name: string, trace: Trace): void {
    const group = this.#group(name), encoded = encodeTrace(trace);
    group.traces.set(digestOfEncoded(encoded), encoded);
    group.unsaved.push(encoded);
    group.latest?.set(trace.key, trace);
  }

  /** Writes the traces that were added. */
  async save(): Promise<void> {
    if (![...this.#groups.values()].some(({ unsaved }) => unsaved.length > 0)) return;
    const lockPath = `${areaOf(this.#dataHome, "locks")}/traces.lock`;
    using _ = await lock(lockPath, { waitingFor: "another dk to save traces" });
    for (const { path, unsaved } of this.#groups.values()) {
      if (unsaved.length === 0) continue;
      const { traces, count, damaged } = readSegments(path);
      if (damaged || count >= SEGMENTS_BEFORE_COMPACTING) {
        writeAtomically(path, encodeSegments(compact(traces.concat(unsaved))));
      } else {
        makeParent(path);
        Deno.writeFileSync(path, encodeSegments(unsaved), { append: true });
      }
      unsaved.length = 0;
    }
  }
}
