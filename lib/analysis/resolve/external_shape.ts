import type { Site } from "./draft.ts";
import { Evaluator } from "./evaluator.ts";
import type { Outline, Space } from "../syntax/outline.ts";
import { LazyShape, OPAQUE, type Shape } from "./shape.ts";

/** What the analysis asks about modules that are already compiled. */
export interface Externals {
  /** The outline of what the compiler infers for some code, or `undefined` if it refuses it. */
  infer(code: string, packageName: string | undefined): Promise<Outline | undefined>;
  /** Notes that `site` needs a package, which may have to be installed. */
  require(packageName: string, site: Site): void;
  /** A dummy site, for mentions that belong to no source. */
  readonly nowhere: Site;
}

/** Which compiled module is meant. */
export interface ExternalPath {
  readonly path: string;
  readonly space: Space;
  /** The findlib package that has it; none for the standard library. */
  readonly packageName?: string;
}

/** A module of the standard library or of a package. Its members come from asking the compiler. */
export class ExternalShape extends LazyShape {
  readonly #externals: Externals;
  readonly #place: ExternalPath;
  #shape?: Shape;

  constructor(externals: Externals, place: ExternalPath) {
    super();
    this.#externals = externals;
    this.#place = place;
  }

  override reach(site: Site): void {
    const { packageName, path } = this.#place;
    if (packageName && !path.includes(".")) this.#externals.require(packageName, site);
  }

  // A compiled module cannot contain a module of the program, so following a path through it needs
  // no compiler query.
  override step(name: string, space: Space): Promise<Shape> {
    return Promise.resolve(this.#at(`${this.#place.path}.${name}`, space));
  }

  override hooks(): Promise<string[]> {
    return Promise.resolve([]);
  }

  override isDeferred(): Promise<boolean> {
    return Promise.resolve(false);
  }

  #at(path: string, space: Space): Shape {
    return new ExternalShape(this.#externals, { ...this.#place, path, space });
  }

  protected override async force(): Promise<Shape> {
    const { path, space } = this.#place;
    // `include` lists inner modules as aliases, which keeps the answer short, but it fails on
    // functors.
    return this.#shape ??= space === "type"
      ? await this.#ask(`module type T = sig include ${path} end`, "type") ?? OPAQUE
      : await this.#ask(`module T = struct include ${path} end`, "module") ??
        await this.#ask(`module type T = module type of ${path}`, "type") ?? OPAQUE;
  }

  async #ask(code: string, space: Space): Promise<Shape | undefined> {
    const { nowhere } = this.#externals;
    const outline = await this.#externals.infer(code, this.#place.packageName);
    if (!outline) return;
    const find = (name: string): Promise<Shape> => Promise.resolve(this.#at(name, "module"));
    const answer = await new Evaluator(nowhere.draft, { find }).struct(outline.items);
    return await answer.member("T", space, nowhere);
  }
}
