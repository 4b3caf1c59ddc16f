// The analysis in progress. When no reference is missing, these become the immutable result.

import { formatPlace, type Place } from "../../base/errors.ts";
import type { Origin, Warning } from "../analysis.ts";
import type { NamedFile } from "../named_files.ts";
import type { ScriptSettings } from "../syntax/script_settings.ts";
import type { Body } from "../body.ts";
import type { Scanned, SourceFile } from "../source_reader.ts";
import type { Folder } from "./folder.ts";
import type { Space } from "../syntax/outline.ts";

/** The place where a name is mentioned. */
export interface Site {
  readonly draft: Draft;
  readonly line: number;
  /** Whether the name might instead be a member of an opened module of which nothing is known. */
  doubtful?: boolean;
  /** Whether it is a `module _ =`, which is there to make a package run its top level. */
  readonly wantsWhole?: boolean;
  /** Whether the source names only an alias, and the module is the one that holds its target. */
  readonly isIndirect?: boolean;
  /** Whether it is an alias in `open__.ml`, which needs nothing until a script uses it. */
  readonly isDeferred?: boolean;
  /** Gathers the files in which the members on a path were found. */
  readonly holders?: Reachable[];
}

/** A module that a source comes to need by mentioning it. */
export interface Reachable {
  reach(site: Site): void;
}

/** A name that the header of a source defines. */
export type DraftBinding =
  /** Another name for a module of the program, or for `rest` inside it or outside dk's modules. */
  | { kind: "alias"; space: Space; module?: Module; rest: string[]; through: Reachable[] }
  /** A folder, with only the members that the source mentions, until it is used as a whole. */
  | { kind: "folder"; folder: Folder; unit: Module; members: DraftBindings; isWhole: boolean }
  /** Other names under one, perhaps beside those of `Stdlib`. */
  | { kind: "structure"; includes?: "Stdlib"; members: DraftBindings };

/** Bindings by name. */
export type DraftBindings = Map<string, DraftBinding>;

/** A compilation unit that may or may not turn out to be needed. */
export class Module {
  readonly id: string;
  readonly library: string;
  readonly origin: Origin;
  /** Where its siblings are. A module that dk writes has none. */
  readonly folder?: Folder;
  /** The compiler's name for it. That of a loose file is settled last. */
  name: string;
  implementation?: Draft;
  interface?: Draft;
  /** Why it cannot be used. It is thrown only if something reaches the module. */
  problem?: Error;
  /** Whether it is made from an `.mly`. */
  isGrammar = false;
  /** What to say if something reaches it. */
  warning?: Warning;
  /** For a generator as an entry: the module that it prints, which its name does not mean there. */
  prints?: Module;
  /** The hooks that other modules read from it. */
  readonly demanded: Set<string> = new Set();

  constructor(id: string, origin: Origin, folder?: Folder) {
    this.id = id;
    this.library = id.split(".", 1)[0]!;
    this.origin = origin;
    this.folder = folder;
    // Not every compiler, assembler and file system keeps other letters apart.
    this.name = id.replaceAll(".", "__").replace(/[^\0-\x7f]/g, (c) => `'${c.charCodeAt(0)}`);
  }

  /** The last term of its id, by which its siblings name it. */
  get simpleName(): string {
    return this.id.slice(this.id.lastIndexOf(".") + 1);
  }

  /** Its interface and then its implementation, as far as it has them. */
  get drafts(): Draft[] {
    return [this.interface, this.implementation].filter((draft) => draft !== undefined);
  }
}

/** One source of a module, and what it has been found to need. */
export class Draft {
  readonly module: Module;
  /** Absent if the source is nothing but its bindings, as that of a folder is. */
  readonly file?: SourceFile;
  readonly signature: boolean;
  readonly bindings: DraftBindings = new Map();
  /** The modules and packages that it needs, each with the line of the first mention. */
  readonly uses: Map<Module, number> = new Map();
  /** Those of `uses` that it reaches only through another module's alias. */
  readonly indirectUses: Set<Module> = new Set();
  readonly packages: Map<string, number> = new Map();
  /** The packages whose top level must run, even if nothing in them is used. */
  readonly wholePackages: Set<string> = new Set();
  readonly rewriters: Set<string> = new Set();
  readonly unknown: Map<string, () => string> = new Map();
  /** The hooks, constants and watched names that it mentions. */
  readonly names: Set<string> = new Set();
  /** Its own text, and then those that it takes in with `#use`. */
  readonly texts: Scanned[] = [];
  /** The paths of the latter. */
  readonly usedFiles: string[] = [];
  /** The files that its rewriters read. */
  readonly reads: NamedFile[] = [];
  /** Its compiler flags but for `-open`, and the modules that those open. */
  readonly flags: string[] = [];
  readonly opensByFlag: string[] = [];
  readonly cLibraries: Set<string> = new Set();
  settings?: ScriptSettings;
  /** Whether it names a module that has variants, but none for this platform. */
  lacksVariant = false;
  /** The library's `open__.ml`. */
  opens?: Module;
  body?: Body;
  /** The hooks that it defines. */
  hooks: readonly string[] = [];
  /** Those of them that a later `open` hides, and which the body therefore registers itself. */
  hiddenHooks: readonly string[] = [];
  /** The hooks that its interface declares. */
  promisedHooks: readonly string[] = [];

  constructor(module: Module, file: SourceFile | undefined, signature: boolean) {
    this.module = module;
    this.file = file;
    this.signature = signature;
  }

  /** Whether other files see modules through it, so that it cannot know what they need. */
  get isShared(): boolean {
    return !this.file || this.module.id.endsWith(".open__");
  }

  /** The name of its text in line directives. */
  get label(): string {
    return this.file!.producer === "gen" ? `the output of ${this.file!.label}` : this.file!.label;
  }

  /** Notes that it needs a module. */
  use(module: Module, { line, isIndirect }: Site): void {
    if (!isIndirect) this.indirectUses.delete(module);
    if (this.uses.has(module) || (isIndirect && module === this.module)) return;
    this.uses.set(module, line);
    if (isIndirect) this.indirectUses.add(module);
  }

  /** One of its lines, or with 0 the whole file. */
  placeAt(line: number): Place {
    const { file, module } = this;
    const path = !file ? module.id : file.producer === "gen" ? this.label : file.path ?? file.label;
    return line > 0 ? { path, line } : { path };
  }

  /** `path:line`, for messages. */
  locate(line: number): string {
    return formatPlace(this.placeAt(line));
  }
}
