// A task is an async function: it awaits the tasks that it needs, and then asks the engine for its
// own outcome with their results among its inputs. A result that comes out the same as before
// therefore stops a rebuild from spreading.

import type { Ledger, LedgerEntry } from "./ledger.ts";
import { digestOf, type Outcome, type Recipe } from "./trace.ts";
import type { TraceStore } from "./trace_store.ts";
import { ValueLost, type ValueStore } from "./value_store.ts";

const SAVE_EVERY_MS = 3000;
const INPUTS_NAMED = 3;

/** Outcomes that other machines share. None of its methods may fail or wait without bound. */
export interface RemoteCache {
  /** The outcome of the recipe with this digest, after putting its files into `values`. */
  get(digest: string, values: ValueStore): Promise<Outcome | undefined>;
  /** Offers an outcome, whether just made or found in the data home. */
  put(digest: string, outcome: Outcome, values: ValueStore): void;
  /** Waits for the uploads that `put` has queued. */
  flush(): Promise<void>;
}

/**
 * A piece of work whose outcome is decided by its recipe.
 *
 * An outcome marked `isDerived` was built on the task's last outcome, and may contain leftovers of
 * it. So it is not stored as a trace, and reaches neither another script nor a shared cache.
 */
export interface Task extends Recipe {
  /** Its traces are filed under this name, with those of tasks that tend to be needed together. */
  readonly group: string;
  /** What `--explain` calls it. Without a label it is not explained. */
  readonly label?: string;
  /** Keeps it out of the shared cache, because its outputs suit only this machine. */
  readonly local?: boolean;
  /**
   * Tells whether an earlier outcome still counts, for a task that learns of some inputs only by
   * running and lists them in its notes.
   */
  holds?(outcome: Outcome): boolean;
  /**
   * Skips checking that the values of the ledger's last outcome are still in the store. Most are
   * never needed again, and using one that has gone throws `ValueLost`.
   */
  readonly trustsLedger?: boolean;
  /** Identifies the script that the task serves, if it builds on that script's earlier outcome. */
  readonly owner?: string;
  /**
   * Does the work, and puts the outputs into the value store. `last` is the outcome that the task
   * with this key and this owner last had in this project; its values may be gone.
   */
  run(last?: Outcome): Promise<Outcome & { isDerived?: boolean }>;
}

/** What an engine works with. */
export interface EngineOptions {
  traces: TraceStore;
  ledger?: Ledger;
  values: ValueStore;
  remote?: RemoteCache;
  /** Runs every task, ignoring cached outcomes. */
  force?: boolean;
  /** Called with the label and the reason for each labelled task that runs. */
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
    const digest = digestOf(task), id = task.trustsLedger ? digest : `${digest} ${task.owner}`;
    let outcome = this.#outcomes.get(id);
    if (!outcome) {
      this.#outcomes.set(id, outcome = this.#obtain(task, digest));
      // A task that failed on a lost value can succeed once the value is rebuilt, so allow a retry.
      outcome.catch((error) => error instanceof ValueLost && this.#outcomes.delete(id));
    }
    return outcome;
  }

  /** The outcome that a task with this key and owner last had in this project. */
  lastOutcome({ key, owner }: Pick<Task, "key" | "owner">): LedgerEntry | undefined {
    const { ledger, force } = this.#options, entry = force ? undefined : ledger?.get(key);
    return entry?.owner === owner ? entry : undefined;
  }

  async #obtain(task: Task, digest: string): Promise<Outcome> {
    const { traces, ledger, values, force, explain } = this.#options, { key, owner } = task;
    const remote = task.local ? undefined : this.#options.remote;
    const isWhole = (known: Outcome): boolean =>
      Object.values(known.outputs).every((hash) => values.has(hash)) &&
      task.holds?.(known) !== false;
    const last = this.lastOutcome(task);
    let outcome: Awaited<ReturnType<Task["run"]>> | undefined;
    if (last?.digest === digest && (task.trustsLedger || isWhole(last))) outcome = last;
    else {
      const trace = force ? undefined : traces.find(task.group, digest);
      outcome = trace && isWhole(trace)
        ? trace
        : force
        ? undefined
        : await remote?.get(digest, values);
      if (!outcome) {
        if (explain && task.label) {
          explain(task.label, this.#reason(task, trace !== undefined || last?.digest === digest));
        }
        outcome = await task.run(last);
      }
      const { outputs, notes, isDerived } = outcome;
      ledger?.set(key, { digest, owner, outputs, notes, isDerived });
      if (outcome !== trace && !isDerived) await this.#addTrace(task, outcome);
    }
    const { outputs, notes } = outcome;
    if (!outcome.isDerived) remote?.put(digest, { outputs, notes }, values);
    return { outputs, notes };
  }

  async #addTrace({ group, key, inputs }: Task, { outputs, notes }: Outcome): Promise<void> {
    const { traces } = this.#options;
    traces.add(group, { key, inputs, outputs, notes });
    // A build that is killed keeps most of its work.
    if (Date.now() - this.#savedAt > SAVE_EVERY_MS) {
      this.#savedAt = Date.now();
      await traces.save();
    }
  }

  #reason(task: Task, wasTraced: boolean): string {
    if (this.#options.force) return "a clean build was asked for";
    if (wasTraced && task.holds) return "a file that it read has changed, or its result is gone";
    if (wasTraced) return "its stored result is missing or damaged";
    const { inputs } = task, before = this.#options.traces.latest(task.group, task.key)?.inputs;
    if (!before) return "not built before";
    const changed = Object.keys({ ...inputs, ...before }).filter((n) => inputs[n] !== before[n]);
    const more = changed.length - INPUTS_NAMED;
    const names = changed.slice(0, INPUTS_NAMED).join(", ") || "the order of its inputs";
    return `${names}${more > 0 ? ` and ${more} more` : ""} changed`;
  }

  /** Saves the traces of all finished tasks, and finishes writing to the shared cache. */
  async save(): Promise<void> {
    await this.#options.traces.save();
    this.#options.ledger?.save(this.values);
    await this.#options.remote?.flush();
  }
}
