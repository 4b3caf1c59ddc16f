// A task is an async function: it awaits the tasks that it needs, and then asks the engine for its
// own outcome with their results among its inputs. A result that comes out the same as before
// therefore stops a rebuild from spreading.

import { digestOf, type Outcome, type Recipe, type Trace } from "./trace.ts";
import type { TraceStore } from "./trace_store.ts";
import type { ValueStore } from "./value_store.ts";

const SAVE_EVERY_MS = 3000;
const INPUTS_NAMED = 3;

/** Outcomes that other machines share. None of its methods may fail or wait without bound. */
export interface RemoteCache {
  /** The outcome of the recipe with this digest, after putting its files into `values`. */
  get(digest: string, values: ValueStore): Promise<Outcome | undefined>;
  /** Offers an outcome, whether just made or found in the data home. */
  put(digest: string, outcome: Outcome, values: ValueStore): void;
  /** Finishes what `put` began. */
  flush(): Promise<void>;
}

/** A piece of work whose outcome is decided by its recipe. */
export interface Task extends Recipe {
  /** Its traces are filed under this name, with those of tasks that tend to be needed together. */
  readonly group: string;
  /** What `--explain` calls it. Without a label it is not explained. */
  readonly label?: string;
  /** Keeps it out of the shared cache, because its outputs suit only this machine. */
  readonly local?: boolean;
  /** Does the work, and puts the outputs into the value store. */
  run(): Promise<Outcome>;
}

/** What an engine works with. */
export interface EngineOptions {
  traces: TraceStore;
  values: ValueStore;
  remote?: RemoteCache;
  /** Runs every task, whatever is known of it. */
  force?: boolean;
  /** Is told, for each labelled task that runs, its label and why. */
  explain?: (label: string, reason: string) => void;
}

/** Gives each task's outcome, and runs the task only if no trace has it. */
export class Engine {
  readonly values: ValueStore;
  readonly #options: EngineOptions;
  readonly #outcomes: Map<string, Promise<Outcome>> = new Map();
  #savedAt = Date.now();

  constructor(options: EngineOptions) {
    this.values = options.values;
    this.#options = options;
  }

  /** The task's outcome, whose outputs are in the value store. No recipe runs twice. */
  obtain(task: Task): Promise<Outcome> {
    const digest = digestOf(task);
    let outcome = this.#outcomes.get(digest);
    if (!outcome) this.#outcomes.set(digest, outcome = this.#obtain(task, digest));
    return outcome;
  }

  async #obtain(task: Task, digest: string): Promise<Outcome> {
    const { traces, values, force, explain } = this.#options;
    const remote = task.local ? undefined : this.#options.remote;
    const trace = force ? undefined : traces.find(task.group, digest);
    if (trace && Object.values(trace.outputs).every((hash) => values.has(hash))) {
      remote?.put(digest, { outputs: trace.outputs, notes: trace.notes }, values);
      return trace;
    }
    let outcome = force ? undefined : await remote?.get(digest, values);
    if (!outcome) {
      if (task.label) explain?.(task.label, this.#reason(task, trace !== undefined));
      outcome = await task.run();
      remote?.put(digest, outcome, values);
    }
    const { outputs, notes } = outcome;
    traces.add(task.group, { key: task.key, inputs: task.inputs, outputs, notes });
    // A build that is killed keeps most of its work.
    if (Date.now() - this.#savedAt > SAVE_EVERY_MS) {
      this.#savedAt = Date.now();
      await traces.save();
    }
    return outcome;
  }

  /** The newest trace that an earlier build left for a task's key, which it may build upon. */
  lastTraceOf({ group, key }: Task): Trace | undefined {
    return this.#options.force ? undefined : this.#options.traces.latest(group, key);
  }

  #reason(task: Task, wasTraced: boolean): string {
    if (this.#options.force) return "a clean build was asked for";
    if (wasTraced) return "its stored result is missing or damaged";
    const { inputs } = task, before = this.lastTraceOf(task)?.inputs;
    if (!before) return "not built before";
    const changed = Object.keys({ ...inputs, ...before }).filter((n) => inputs[n] !== before[n]);
    const more = changed.length - INPUTS_NAMED;
    const names = changed.slice(0, INPUTS_NAMED).join(", ") || "the order of its inputs";
    return `${names}${more > 0 ? ` and ${more} more` : ""} changed`;
  }

  /** Makes the traces of all finished tasks last. */
  async save(): Promise<void> {
    await this.#options.traces.save();
    await this.#options.remote?.flush();
  }
}
