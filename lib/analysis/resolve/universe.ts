import { DkError, formatPlace } from "../../base/errors.ts";
import { HOST_ABI } from "../../base/host.ts";
import { log } from "../../base/log.ts";
import { LOOSE_LIBRARY } from "../../ids/library_id.ts";
import type { Warning } from "../analysis.ts";
import { MAX_MODULES } from "../limits.ts";
import type { Scanned } from "../source_reader.ts";
import { type Platform, systemOf } from "../variants.ts";
import type { Draft, DraftBindings, Module, Site } from "./draft.ts";
import type { Findings } from "./findings.ts";
import { Folder } from "./folder.ts";
import { Libraries } from "./libraries.ts";
import { ModuleTable } from "./module_table.ts";
import { Names } from "./names.ts";
import { PackageNeeds } from "./package_needs.ts";
import type { Pass } from "./pass.ts";
import type { AnalysisRequest, GeneratorRun } from "./request.ts";
import { OPAQUE, type Shape } from "./shape.ts";
import { SourceResolver } from "./source_resolver.ts";

/** One pass of the analysis: the modules that the entries reach. It grows until none is missing. */
export class Universe implements Pass {
  readonly request: AnalysisRequest;
  readonly findings: Findings;
  readonly platform: Platform;
  readonly modules: ModuleTable = new ModuleTable();
  readonly libraries: Libraries;
  readonly packages: PackageNeeds;
  readonly names: Names;
  /** In the order in which they were reached. */
  readonly reached: Set<Module> = new Set();
  /** Keyed by file and message, since a source may cause the same warning many times. */
  readonly warnings: Map<string, Warning> = new Map();
  /** The module names that did not resolve. */
  readonly unknown: Set<string> = new Set();
  /** Whether the pass continues after an error, leaving out the broken modules. */
  readonly isTolerant: boolean = false;
  entryId = "";
  /** The generators that wait for this analysis, the outermost first. */
  waiting: GeneratorRun["waiting"] = [];
  readonly #looseFolders: Map<string, Folder> = new Map();
  readonly #texts: Map<Draft, Scanned> = new Map();
  /** What each source exports. A source that is still being evaluated maps to `OPAQUE`. */
  readonly #shapes: Map<Draft, Shape> = new Map();
  readonly #undeclared: Set<string> = new Set();
  #refusal?: () => Error;
  #mustRepeat = false;

  constructor(request: AnalysisRequest, findings: Findings) {
    const { toolchain, target = HOST_ABI, reader } = request;
    this.request = request;
    this.findings = findings;
    this.platform = { system: systemOf(target), ocaml: parseInt(toolchain.version) };
    this.libraries = new Libraries(request, this.platform);
    this.packages = new PackageNeeds({
      ...request,
      outline: (text) => reader.outline(text, { signature: true }),
      unavailable: findings.unavailable,
    });
    this.names = new Names(this);
  }

  /** The sources of all that has been reached. */
  get drafts(): Draft[] {
    return [...this.reached].flatMap(({ drafts }) => drafts);
  }

  /** Whether a new finding may change how a name resolves, so that another pass is needed. */
  get mustRepeat(): boolean {
    // A Them library may be declared, by a source or another library, after its name was first
    // seen.
    return this.#mustRepeat || [...this.#undeclared].some((name) => this.request.them.has(name));
  }

  looseFolder(dir: string | undefined, label = ""): Folder {
    const { platform, request: { witness } } = this;
    const library = {
      id: LOOSE_LIBRARY,
      origin: "you",
      dir,
      label,
      loose: true,
      platform,
    } as const;
    const folder = this.#looseFolders.get(dir ?? "") ?? new Folder(library, witness);
    this.#looseFolders.set(dir ?? "", folder);
    return folder;
  }

  reach(module: Module, site?: Site): void {
    if (module.problem) throw module.problem;
    site?.draft.use(module, site);
    if (this.reached.has(module)) return;
    if (module.warning) this.warn(module.warning);
    if (this.reached.add(module).size > MAX_MODULES) {
      throw new DkError(`The program has more than the limit of ${MAX_MODULES} modules`, {
        hint: "Split it into several programs",
      });
    }
  }

  noteUnknown(name: string, site: Site): void {
    this.unknown.add(name);
    if (!this.request.them.has(name)) this.#undeclared.add(name);
    this.packages.noteUnknown(site);
  }

  refuseLater(error: () => Error, _draft: Draft): void {
    this.#refusal ??= error;
  }

  warn(warning: Warning): void {
    const key = `${warning.place.path} ${warning.message}`;
    if (!this.warnings.has(key)) this.warnings.set(key, warning);
  }

  repeat(): void {
    this.#mustRepeat = true;
  }

  /** Handles an error that affects only some entries. Rethrows unless the analysis is tolerant. */
  giveUp(error: unknown): void {
    throw error;
  }

  /** Drops an entry that is only included by other scripts. Does nothing unless tolerant. */
  leaveOut(_module: Module): void {}

  /** A tool such as Check gets every warning. A run shows only new ones, as with the compiler's. */
  #showToolWarnings({ warnings = [] }: Scanned): void {
    for (const { place, message, markShown } of warnings) {
      const isNew = markShown();
      if (this.isTolerant) this.warn({ place, message });
      else if (isNew) log.warn(`${formatPlace(place)}: ${message}`);
    }
  }

  async read(draft: Draft): Promise<Scanned> {
    const { file, signature } = draft, { reader } = this.request;
    let text = this.#texts.get(draft);
    if (text) return text;
    if (file!.producer === "gen") {
      text = await (await import("./generators.ts")).readOutput(draft, this);
    } else {
      text = await reader.read(file!, signature, this.findings.grammars.get(file!.path!));
    }
    if (draft.module.origin === "you") this.#showToolWarnings(text);
    this.#texts.set(draft, text);
    return text;
  }

  async resolve(draft: Draft): Promise<Shape> {
    const known = this.#shapes.get(draft);
    if (known) return known;
    this.#shapes.set(draft, OPAQUE);
    // Awaiting unwinds the call stack, which a long chain of files that open each other would
    // overflow.
    await undefined;
    if (draft.file) this.#shapes.set(draft, await new SourceResolver(this, draft).resolve());
    else if (draft.module.folder) await this.#listFolder(draft, draft.module.folder);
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
      // In a folder's own unit, subfolders are mere aliases and no dependency until something uses
      // them.
      if (isWhole && site.draft.file) this.names.shapeOf(binding.folder).reach(site);
      this.reachThrough(binding.members, site, isWhole);
    }
  }

  /** Resolves every module reached so far, and their transitive dependencies. */
  async resolveAll(): Promise<void> {
    for (const module of this.reached) {
      for (const draft of module.drafts) {
        await this.resolve(draft);
        this.reachThrough(draft.bindings, { draft, line: 0 });
      }
    }
  }

  /** @throws {DkError} The first error that was passed to `refuseLater` in this pass, if any. */
  checkRefusals(): void {
    if (this.#refusal) throw this.#refusal();
  }
}
