import { DkError } from "../../base/errors.ts";
import { readTextIfExists } from "../../base/files.ts";
import { isInside, join, relative, resolve, toSlashes } from "../../base/path.ts";
import type { Project } from "../project.ts";
import { type PinnedLibrary, Pins, type ThemOptions, type Wanted } from "./them_pins.ts";
import { describeSource, isSameSource, type Locate, parseSources } from "./them_source.ts";
import type { ThemSource } from "./them_source.ts";
import { parseSpec, type Spec } from "./them_spec.ts";

const PROJECT_FILE = "dkproject.jsonc";

interface Declarer extends Pick<Wanted, "declaredBy" | "ofProject" | "base"> {
  /** Whether the declarer came over the network, in which case it may not name local files. */
  remote: boolean;
}

interface Declaration extends Declarer {
  spec: Spec | { source: ThemSource };
  where(): Promise<string>;
}

function isLocal(location: string): boolean {
  return !/^[^/\\]{2,}:/.test(location) || URL.parse(location)?.protocol === "file:";
}

function locationsOf(source: ThemSource): readonly string[] {
  return "git" in source ? [source.git] : source.url;
}

/** The libraries of other people that a project, its sources and those libraries declare. */
export class ThemLibraries {
  readonly #project: Project;
  readonly #options: ThemOptions;
  readonly #declarations: Map<string, Declaration[]> = new Map();
  readonly #requests: Map<string, Promise<PinnedLibrary>> = new Map();
  readonly #fetched: Map<string, { library: PinnedLibrary; declarer: Declarer }> = new Map();
  #pins?: Pins;

  private constructor(project: Project, options: ThemOptions) {
    this.#project = project;
    this.#options = options;
  }

  /** Reads the project's own declarations. Nothing is fetched. */
  static async open(project: Project, options: ThemOptions): Promise<ThemLibraries> {
    const libraries = new ThemLibraries(project, options);
    await libraries.#addSection(
      project.config.libraries,
      (keys) => project.locate(["libraries", ...keys]),
      { declaredBy: PROJECT_FILE, ofProject: true, base: project.dir, remote: false },
    );
    return libraries;
  }

  /**
   * Declares a library from the doc comment after `module _ = <id>` at `where` (`path:line`). A
   * comment without a declaration is ignored, and an invalid declaration is reported when the
   * library is reached.
   *
   * @throws {DkError} If the library has already been fetched from a different source.
   */
  declare(id: string, docComment: string, where: string): void {
    const spec = parseSpec(docComment, { id, where });
    if (!spec) return;
    const declarer = this.#declarerOf(resolve(where.replace(/(:\d+)+$/, "")));
    this.#add(id, { ...declarer, spec, where: () => Promise.resolve(where) });
    const taken = this.#fetched.get(id);
    if (!taken || ("problem" in spec && spec.prebuilt)) return;
    if ("problem" in spec) throw spec.problem;
    if (isSameSource(taken.library.entry, spec.source)) return;
    throw conflict(id, [taken.library.entry, taken.library.entry.declaredBy], [spec.source, where]);
  }

  /** Tells whether a library is declared so far. Fetching one may declare more. */
  has(id: string): boolean {
    return this.#declarations.has(id);
  }

  /** The ids of the libraries that are declared so far. */
  ids(): string[] {
    return [...this.#declarations.keys()];
  }

  /**
   * The folder of a declared library, which is fetched if the data home lacks it.
   *
   * @throws {DkError} If its declarations differ, it cannot be fetched, or it differs from the
   * lock.
   */
  async fetch(id: string): Promise<string> {
    let request = this.#requests.get(id);
    if (!request) this.#requests.set(id, request = this.#obtain(id));
    return (await request).folders[0];
  }

  /** The libraries that have been fetched, by id. */
  fetched(): ReadonlyMap<string, PinnedLibrary> {
    return new Map([...this.#fetched].map(([id, { library }]) => [id, library]));
  }

  #add(id: string, declaration: Declaration): void {
    this.#declarations.set(id, [...this.#declarations.get(id) ?? [], declaration]);
  }

  async #addSection(json: unknown, locate: Locate, declarer: Declarer): Promise<void> {
    for (const [id, source] of await parseSources(json, locate)) {
      this.#add(id, { ...declarer, spec: { source }, where: () => locate([id]) });
      if (this.#fetched.has(id)) await this.#agreed(id);
    }
  }

  #declarerOf(path: string): Declarer {
    for (const { library, declarer } of this.#fetched.values()) {
      if (isInside(library.folders.at(-1)!, path)) return declarer;
    }
    // An entry's path has its links resolved, so the project's folder may need the same.
    const given = this.#project.dir;
    const dir = isInside(given, path) ? given : Deno.realPathSync(given);
    const ofProject = isInside(dir, path) && !isInside(this.#options.dataHome, path);
    const declaredBy = ofProject ? toSlashes(relative(dir, path)) : path;
    return { declaredBy, ofProject, base: given, remote: false };
  }

  /** The first usable declaration of a library, if all others agree with it. */
  async #agreed(id: string): Promise<Declaration & { source: ThemSource }> {
    const all = this.#declarations.get(id)!;
    const [first, ...others] = all.flatMap((declaration) => {
      const { spec } = declaration;
      if ("source" in spec) return [{ ...declaration, source: spec.source }];
      if (!spec.prebuilt || all.every((other) => "problem" in other.spec)) throw spec.problem;
      return [];
    });
    const other = others.find(({ source }) => !isSameSource(first!.source, source));
    if (!other) return first!;
    throw conflict(id, [first!.source, await first!.where()], [other.source, await other.where()]);
  }

  async #obtain(id: string): Promise<PinnedLibrary> {
    const declaration = await this.#agreed(id);
    const locations = locationsOf(declaration.source);
    if (declaration.remote && locations.some(isLocal)) {
      throw new DkError(
        `${declaration.declaredBy} came over the network, and may not take ${id} from this ` +
          `machine: ${describeSource(declaration.source)}`,
        { location: await declaration.where() },
      );
    }
    this.#pins ??= new Pins(this.#project.dir, this.#options);
    const library = await this.#pins.obtain({ ...declaration, id });
    const { ofProject, base } = declaration;
    const declarer = { declaredBy: id, ofProject, base, remote: !locations.every(isLocal) };
    this.#fetched.set(id, { library, declarer });
    await this.#agreed(id);
    await this.#addNeeds(library, declarer);
    return library;
  }

  /**
   * Declares the `"libraries"` of a fetched library's project file. Its other settings are ignored.
   */
  async #addNeeds({ id, folders }: PinnedLibrary, declarer: Declarer): Promise<void> {
    const text = folders.map((dir) => readTextIfExists(join(dir, PROJECT_FILE))).find(Boolean);
    if (!text) return;
    const location = `the ${PROJECT_FILE} of ${id}`;
    const errors: never[] = [];
    const options = { allowTrailingComma: true, allowEmptyContent: true };
    const json = (await import("jsonc-parser")).parse(text.replace(/^\uFEFF/, ""), errors, options);
    if (errors.length > 0) throw new DkError("It is not valid JSONC", { location });
    await this.#addSection(json?.libraries, () => Promise.resolve(location), declarer);
  }
}

function conflict(id: string, ...sides: [source: ThemSource, where: string][]): DkError {
  const lines = sides.map(([source, where]) => `\n  ${describeSource(source)} (${where})`);
  return new DkError(`Two different sources are declared for ${id}:${lines.join("")}`, {
    hint: "A program holds one version of a library; make the declarations agree",
  });
}

/**
 * Reads the `"libraries"` of a project.
 *
 * @throws {DkError} With the place of a malformed declaration.
 */
export function openThemLibraries(project: Project, options: ThemOptions): Promise<ThemLibraries> {
  return ThemLibraries.open(project, options);
}
