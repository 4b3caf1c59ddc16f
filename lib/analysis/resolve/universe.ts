import { DkError } from "../../base/errors.ts";
import { LOOSE_LIBRARY } from "../../ids/library_id.ts";
import type { Draft, DraftBindings, Module, Site } from "./draft.ts";
import { Folder } from "./folder.ts";
import { Libraries } from "./libraries.ts";
import { MAX_MODULES } from "../limits.ts";
import { ModuleTable } from "./module_table.ts";
import { Names } from "./names.ts";
import { PackageNeeds } from "./package_needs.ts";
import type { AnalysisRequest } from "./request.ts";
import { OPAQUE, type Shape } from "./shape.ts";
import { SourceResolver } from "./source_resolver.ts";

/** @deprecated Import `AnalysisRequest`. */
export type UniverseRequest = AnalysisRequest;

/** The modules that the entries reach. It grows until no reference is missing. */
export class Universe {
  readonly request: AnalysisRequest;
  readonly modules: ModuleTable = new ModuleTable();
  readonly libraries: Libraries;
  readonly packages: PackageNeeds;
  readonly names: Names;
  /** In the order in which they were reached. */
  readonly reached: Set<Module> = new Set();
  entryId = "";
  readonly #looseFolders: Map<string, Folder> = new Map();
  /** What each source exports. While one is being evaluated, nothing is known. */
  readonly #shapes: Map<Draft, Shape> = new Map();
  readonly #unknown: Set<string> = new Set();
  #refusal?: () => Error;

  constructor(request: AnalysisRequest) {
    this.request = request;
    this.libraries = new Libraries(request);
    this.packages = new PackageNeeds(request.toolchain, request.packages, request.infer);
    this.names = new Names(this);
  }

  /** The sources of all that has been reached. */
  get drafts(): Draft[] {
    return [...this.reached].flatMap(({ drafts }) => drafts);
  }

  /** The folder `dir`, outside any library. Without a `dir` it is empty. */
  looseFolder(dir: string | undefined, label = ""): Folder {
    const library = { id: LOOSE_LIBRARY, origin: "you", dir, label, loose: true } as const;
    const folder = this.#looseFolders.get(dir ?? "") ?? new Folder(library, this.request.witness);
    this.#looseFolders.set(dir ?? "", folder);
    return folder;
  }

  /** Adds a module to the program, because `site` needs it or because it is an entry. */
  reach(module: Module, site?: Site): void {
    if (module.problem) throw module.problem;
    if (site && !site.draft.uses.has(module)) site.draft.uses.set(module, site.line);
    if (this.reached.add(module).size > MAX_MODULES) {
      throw new DkError(`The program has more than the limit of ${MAX_MODULES} modules`, {
        hint: "Split it into several programs",
      });
    }
  }

  noteUnknown(name: string): void {
    if (!this.request.them.has(name)) this.#unknown.add(name);
    this.packages.noteUnknown();
  }

  /** Notes an error that counts only if installing or fetching cannot mend it. */
  refuseLater(error: () => Error): void {
    this.#refusal ??= error;
  }

  /** Resolves a source once, and gives what it exports. Within a cycle that is not yet known. */
  async resolve(draft: Draft): Promise<Shape> {
    const known = this.#shapes.get(draft);
    if (known) return known;
    this.#shapes.set(draft, OPAQUE);
    // Starting afresh keeps a long chain of files that open one another off the call stack.
    await undefined;
    if (draft.file) {
      this.#shapes.set(draft, await new SourceResolver(this, draft).resolve(draft.file));
    } else if (draft.module.folder) await this.#listFolder(draft, draft.module.folder);
    return this.#shapes.get(draft)!;
  }

  async #listFolder(draft: Draft, folder: Folder): Promise<void> {
    for (const member of await this.names.membersOf(folder)) {
      const { binding } = (await this.names.inFolder(folder, member, { draft, line: 0 }))!;
      if (binding.kind === "folder") binding.isWhole = true;
      draft.bindings.set(member.name, binding);
    }
  }

  /** Reaches what the compiler must read in order to accept some bindings of `site`. */
  reachThrough(bindings: DraftBindings, site: Site, withinWhole = false): void {
    for (const binding of bindings.values()) {
      if (binding.kind === "alias") {
        for (const shape of binding.through) shape.reach(site);
        continue;
      }
      const isWhole = binding.kind === "folder" && (binding.isWhole || withinWhole);
      // The folders in a folder's own unit are only names until something reaches them.
      if (isWhole && site.draft.file) this.names.shapeOf(binding.folder).reach(site);
      this.reachThrough(binding.members, site, isWhole);
    }
  }

  /** Resolves all that has been reached. Tells whether the result stands, with nothing missing. */
  async close(): Promise<boolean> {
    for (const module of this.reached) {
      for (const draft of module.drafts) {
        await this.resolve(draft);
        this.reachThrough(draft.bindings, { draft, line: 0 });
      }
    }
    // A library may be declared, or brought by another, after its name was first met.
    const isLate = [...this.#unknown].some((name) => this.request.them.has(name));
    if (isLate || this.packages.missing.length > 0) return false;
    if (this.#refusal) throw this.#refusal();
    return true;
  }
}
