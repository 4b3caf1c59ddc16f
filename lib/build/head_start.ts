// After an edit, the compiler can start on the edited file while the rest of dk is still loading.
// The recipe is then a guess. The builder uses the result only if it arrives at the same recipe, so
// a wrong guess costs nothing but processor time.

import { digestOf, type Outcome, type Recipe } from "../engine/trace.ts";
import { Refused } from "./workshop.ts";

/** Compilations that began before the analysis. Disposing it waits for them to end. */
export class HeadStart implements AsyncDisposable {
  readonly #outcomes: Map<string, Promise<Outcome>> = new Map();
  readonly #pending: Promise<unknown>[] = [];
  #cleanUp?: () => void;

  /** `cleanUp` is called once, when every compilation has ended and none will be asked for. */
  constructor(cleanUp: () => void) {
    this.#cleanUp = cleanUp;
  }

  add(recipe: Recipe, outcome: Promise<Outcome>): void {
    this.#outcomes.set(digestOf(recipe), outcome);
    // An error matters only to whoever takes the outcome.
    this.#pending.push(outcome.catch(() => {}));
  }

  /** The outcome of a recipe: the one that is under way if there is one, or else that of `compile`. */
  take(recipe: Recipe, compile: () => Promise<Outcome>): Promise<Outcome> {
    if (this.#outcomes.size === 0) return compile();
    const digest = digestOf(recipe), outcome = this.#outcomes.get(digest);
    this.#outcomes.delete(digest);
    return outcome?.catch((error) => {
      // Any other failure says nothing about the source.
      if (error instanceof Refused && error.messages) throw error;
      return compile();
    }) ?? compile();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#outcomes.clear();
    await Promise.all(this.#pending);
    const cleanUp = this.#cleanUp;
    this.#cleanUp = undefined;
    cleanUp?.();
  }
}
