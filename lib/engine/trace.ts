import { sha256 } from "../base/hash.ts";

/** All that a task's result depends on. None of it is an absolute path. */
export interface Recipe {
  /** Names the task, the same whatever its inputs: `compile AcmeShop_Std.Rate (bytecode)`. */
  readonly key: string;
  /** Each input's hash or short value, by a name that reads well before the word "changed". */
  readonly inputs: Readonly<Record<string, string>>;
}

/** What a task made. */
export interface Outcome {
  /** The SHA-256 of each file, by name. The files are in the value store. */
  readonly outputs: Readonly<Record<string, string>>;
  /** Small texts that are kept with them, such as warnings. */
  readonly notes: Readonly<Record<string, string>>;
}

/** A constructive trace: these inputs gave this outcome. Only successes are traced. */
export interface Trace extends Recipe, Outcome {}

/** The SHA-256 that stands for a recipe, here and in a shared cache. */
export function digestOf({ key, inputs }: Recipe): string {
  return sha256(JSON.stringify([key, inputs]));
}
