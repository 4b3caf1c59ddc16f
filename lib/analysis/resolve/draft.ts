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
  /** Whether the name might instead be a member of an opened module whose members are unknown. */
  doubtful?: boolean;
  /**
   * Whether the mention is a `module _ =`, which links a package whole so that its top level runs.
   */
  readonly wantsWhole?: boolean;
  /**
   * Whether the source names only an alias, and the module reached is the file that holds the
   * alias's target.
   */
  readonly isIndirect?: boolean;
  /**
   * Whether the mention is an alias in `open__.ml`, which is no dependency until a script uses it.
   */
  readonly isDeferred?: boolean;
  /** Collects the files in which the members along a module path were found. */
  readonly holders?: Reachable[];
}

/** A module that becomes a dependency of any source that mentions it. */
export interface Reachable {
  reach(site: Site): void;
}

/** A name that the header of a source defines. */
export type DraftBinding =
  /**
   * An alias for the path `rest` inside `module`. Without `module`, `rest` is a path into the
   * standard library or a package.
   */
  | { kind: "alias"; space: Space; module?: Module; rest: string[]; through: Reachable[] }
  /** A folder, with only the members that the source mentions, until it is used as a whole. */
  | { kind: "folder"; folder: Folder; unit: Module; members: DraftBindings; isWhole: boolean }
  /** A structure of further bindings, which may also include `Stdlib`. */
  | { kind: "structure"; includes?: "Stdlib"; members: DraftBindings };

/** Bindings by name. */
export type DraftBindings = Map<string, DraftBinding>;

/** A compilation unit that may or may not turn out to be needed. */
export class Module {
  readonly id: string;
  readonly library: string;
  readonly origin: Origin;
  /** The folder that holds its siblings. Absent for a module that dk generates from text. */
  readonly folder?: Folder;
  /** The compiler's name for the unit. A loose file gets its final name in `conclude`. */
  name: string;
  implementation?: Draft;
  interface?: Draft;
  /** Why the module cannot be used. This is thrown only if something reaches the module. */
  problem?: Error;
  /** Whether it is made from an `.mly`. */
  isGrammar = false;
  /** The warning to show if something reaches the module. */
  warning?: Warning;
  /**
   * For a generator as an entry: the module that it prints. Inside the generator, that module's
   * name does not resolve to it.
   */
  prints?: Module;
  /** The hooks that other modules read from it. */
  readonly demanded: Set<string> = new Set();

  constructor(id: string, origin: Origin, folder?: Folder) {
    this.id = id;
    this.library = id.split(".", 1)[0]!;
    this.origin = origin;
    this.folder = folder;
    // Non-ASCII letters are escaped, since not every compiler, assembler and file system keeps them
    // distinct.
    this.name = id.replaceAll(".", "__").replace(/[^\0-\x7f]/g, (c) => `'${c.charCodeAt(0)}`);
  }

  /** The last term of its id, by which its siblings name it. */
  get simpleName(): string {
    return this.id.slice(this.id.lastIndexOf(".") + 1);
  }

  /** Its interface and then its implementation, whichever of them exist. */
  get drafts(): Draft[] {
    return [this.interface, this.implementation].filter((draft) => draft !== undefined);
  }
}

/** One source of a module, and the dependencies found for it so far. */
export class Draft {
  readonly module: Module;
  /** Absent if the source is nothing but its bindings, as for a folder's unit. */
  readonly file?: SourceFile;
  readonly signature: boolean;
  readonly bindings: DraftBindings = new Map();
  /** The modules and packages that it needs, each with the line of the first mention. */
  readonly uses: Map<Module, number> = new Map();
  /** The subset of `uses` that the source reaches only through another module's alias. */
  readonly indirectUses: Set<Module> = new Set();
  readonly packages: Map<string, number> = new Map();
  /** The packages whose top level must run, even if nothing in them is used. */
  readonly wholePackages: Set<string> = new Set();
  readonly rewriters: Set<string> = new Set();
  readonly unknown: Map<string, () => string> = new Map();
  /** The hooks, constants and watched names that it mentions. */
  readonly names: Set<string> = new Set();
  /** The source's own text, and then the texts that it includes with `#use`. */
  readonly texts: Scanned[] = [];
  /** The paths of the files included with `#use`. */
  readonly usedFiles: string[] = [];
  /** The files that its rewriters read. */
  readonly reads: NamedFile[] = [];
  /** Its compiler flags except `-open`, whose modules are in `opensByFlag`. */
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
  /** The `hooks` that a later `open` shadows. The body registers these where it defines them. */
  hiddenHooks: readonly string[] = [];
  /** The hooks that its interface declares. */
  promisedHooks: readonly string[] = [];

  constructor(module: Module, file: SourceFile | undefined, signature: boolean) {
    this.module = module;
    this.file = file;
    this.signature = signature;
  }

  /**
   * Whether this is `open__.ml` or a unit of only bindings. Other files reach modules through such
   * a source, so its own text does not show which members are needed.
   */
  get isShared(): boolean {
    return !this.file || this.module.id.endsWith(".open__");
  }

  /** The name of its text in line directives. */
  get label(): string {
    return this.file!.producer === "gen" ? `the output of ${this.file!.label}` : this.file!.label;
  }

  /** Records a dependency on a module. */
  use(module: Module, { line, isIndirect }: Site): void {
    if (!isIndirect) this.indirectUses.delete(module);
    if (this.uses.has(module) || (isIndirect && module === this.module)) return;
    this.uses.set(module, line);
    if (isIndirect) this.indirectUses.add(module);
  }

  /** The place of a line in this source, or of the whole file if `line` is 0. */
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
