import type { DraftBinding, DraftBindings, Site } from "./draft.ts";
import type { Space } from "../syntax/outline.ts";
import { Shape } from "./shape.ts";

/** The name of a unit that is never built, which an alias may have for its target. */
const NO_UNIT = "Dk_unusable";

/**
 * A library that cannot be fetched, or a module in it. `open__.ml` may have aliases for it, and then
 * only the scripts that use those fail.
 */
export class UnusableShape extends Shape {
  readonly #error: Error;
  readonly #bindings: DraftBindings;
  readonly #name: string;

  /** Binds `name` to a module that does not exist. */
  constructor(error: Error, { bindings, name }: { bindings: DraftBindings; name: string }) {
    super();
    this.#error = error;
    this.#bindings = bindings;
    this.#name = name;
    const missing: DraftBinding = { kind: "alias", space: "module", rest: [NO_UNIT], through: [] };
    if (!bindings.has(name)) bindings.set(name, missing);
  }

  override reach(site: Site): void {
    if (!site.isDeferred) throw this.#error;
  }

  override step(name: string, _space: Space, _site: Site): Promise<Shape> {
    let binding = this.#bindings.get(this.#name)!;
    if (binding.kind === "alias") {
      this.#bindings.set(this.#name, binding = { kind: "structure", members: new Map() });
    }
    return Promise.resolve(new UnusableShape(this.#error, { bindings: binding.members, name }));
  }
}
