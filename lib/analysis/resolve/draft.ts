// The analysis in progress. When no reference is missing, these become the immutable result.

import type { Origin } from "../analysis.ts";
import type { Body } from "../body.ts";
import type { SourceFile } from "../source_reader.ts";
import type { Folder } from "./folder.ts";
import type { Space } from "../syntax/outline.ts";

/** The place where a name is mentioned. */
export interface Site {
  readonly draft: Draft;
  readonly line: number;
  /** Whether the name might instead be a member of an opened module of which nothing is known. */
  doubtful?: boolean;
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
  | { kind: "folder"; folder: Folder; members: DraftBindings; isWhole: boolean }
  /** `Stdlib`, with some of its modules replaced. */
  | { kind: "stdlib"; members: DraftBindings };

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
  /** The hooks that other modules read from it. */
  readonly demanded: Set<string> = new Set();

  constructor(id: string, origin: Origin, folder?: Folder) {
    this.id = id;
    this.library = id.split(".", 1)[0]!;
    this.origin = origin;
    this.folder = folder;
    this.name = id.replaceAll(".", "__");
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
  readonly packages: Map<string, number> = new Map();
  /** The packages whose top level must run, even if nothing in them is used. */
  readonly wholePackages: Set<string> = new Set();
  readonly rewriters: Set<string> = new Set();
  readonly unknown: Map<string, () => string> = new Map();
  /** The hooks, constants and watched names that it mentions. */
  readonly names: Set<string> = new Set();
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

  /** `path:line`, for messages. */
  locate(line: number): string {
    const name = this.file?.path ?? this.file?.label ?? this.module.id;
    return line > 0 ? `${name}:${line}` : name;
  }
}
