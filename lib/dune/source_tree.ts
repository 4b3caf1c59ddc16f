// The folders of a Dune workspace and the stanzas in their dune files, found without running Dune.
// Paths are relative to the workspace's root, with slashes; the root itself is "".

import { toBinaryString } from "../base/bytes.ts";
import { DkError, type Place } from "../base/errors.ts";
import { statIfExists } from "../base/files.ts";
import { dirname, isInside, join, relative, toSlashes } from "../base/path.ts";
import { ABSENT } from "../base/stamp.ts";
import type { Witness } from "../base/witness.ts";
import { isInSet } from "./name_set.ts";
import { headOf, parseSexps, type Sexp } from "./sexp.ts";

const MAX_DESCRIPTION_BYTES = 16 * 1024 * 1024;
const MAX_FOLDERS = 50_000;
const MAX_NESTING = 32;
const IN_OCAML = "(* -*- tuareg -*- *)";
/**
 * Folders that are never mirrored: build results, a local opam switch, npm's packages, and
 * `dune.lock`, which would make Dune fetch packages by itself.
 */
const LEFT_OUT = new Set(["_build", "_opam", "dune.lock", "node_modules"]);

/** A `dune`, `dune-project` or `dune-workspace` file, or one that they include. */
export interface Description {
  readonly path: string;
  /** Its bytes as Latin-1, so that offsets count bytes. */
  readonly text: string;
  readonly sexps: readonly Sexp[];
}

/** A top-level form of a dune file, such as `(library …)`. */
export interface Stanza {
  readonly kind: string;
  readonly sexp: Sexp;
  readonly file: Description;
  /**
   * The folder that the stanza applies to. With `subdir` or `include`, its file may be elsewhere.
   */
  readonly dir: string;
}

/** A folder that Dune looks into. */
export interface Folder {
  readonly path: string;
  readonly parent?: Folder;
  /** The folder of the nearest `dune-project`. Private libraries are known only under it. */
  readonly project: string;
  /** Whether Dune takes its files as data, and reads no dune file there. */
  readonly isData: boolean;
  readonly stanzas: readonly Stanza[];
  /** Its dune file, if that is an OCaml program, whose stanzas only Dune can learn. */
  readonly program?: Description;
}

/** All that a workspace holds. */
export interface Contents {
  /** Parents come before their children. */
  readonly folders: readonly Folder[];
  readonly files: readonly string[];
  /** The folders that Dune ignores, such as `.git`. */
  readonly ignored: readonly string[];
}

/** The path of an entry of a folder. */
export function within(dir: string, name: string): string {
  return dir && name ? `${dir}/${name}` : dir || name;
}

/** A folder and those above it, up to the root. */
export function lineageOf(folder: Folder): Folder[] {
  const lineage = [folder];
  for (const { parent } of lineage) if (parent) lineage.push(parent);
  return lineage;
}

function isNamedBy(folder: Folder, kind: string, name: string): boolean | undefined {
  const stanzas = folder.stanzas.filter((stanza) => stanza.kind === kind);
  if (stanzas.length === 0) return;
  const isStandard = kind === "dirs" && !/^[._]/.test(name);
  return stanzas.some(({ sexp }) => isInSet(sexp.items.slice(1), { name, isStandard }));
}

/** Reads a workspace on demand, and tells the witness what it has read. */
export class SourceTree {
  /** The absolute path of the workspace. */
  readonly root: string;
  readonly #witness: Witness;
  readonly #dataHome: string;
  readonly #descriptions: Map<string, Description | undefined> = new Map();
  readonly #folders: Map<string, Folder | undefined> = new Map();
  /** The stanzas that `subdir` forms in ancestor folders add to a folder, by its path. */
  readonly #fromAbove: Map<string, Stanza[]> = new Map();
  #contents?: Contents;

  constructor(root: string, { witness, dataHome }: { witness: Witness; dataHome: string }) {
    this.root = root;
    this.#witness = witness;
    this.#dataHome = dataHome;
  }

  /** The absolute form of a path in the workspace. */
  absolute(path: string): string {
    return join(this.root, path);
  }

  /** The path in the workspace of an absolute one. */
  relative(path: string): string {
    return toSlashes(relative(this.root, path));
  }

  /** Where an expression of a description is, for messages. */
  placeOf({ path, text }: Description, { start }: Sexp): Place {
    return { path: this.absolute(path), line: text.slice(0, start).split("\n").length };
  }

  /**
   * The description at `path`, if there is one.
   *
   * @throws {DkError} If it is too large, or the sandbox forbids reading it.
   */
  description(path: string): Description | undefined {
    if (!this.#descriptions.has(path)) this.#descriptions.set(path, this.#read(path));
    return this.#descriptions.get(path);
  }

  #read(path: string): Description | undefined {
    const file = this.absolute(path);
    if (statIfExists(file)?.isFile === false) return;
    const { text: stamp, size } = this.#witness.source(file);
    if (stamp === ABSENT) return;
    if (size > MAX_DESCRIPTION_BYTES) {
      throw new DkError(`"${file}" is past the limit of 16 MiB for a dune file`, {
        hint: "Split it with (include …)",
      });
    }
    const text = toBinaryString(Deno.readFileSync(file));
    return { path, text, sexps: text.startsWith(IN_OCAML) ? [] : parseSexps(text) };
  }

  /**
   * Expands `subdir` and `include`, and returns the stanzas for `dir`. Stanzas for subfolders go
   * into `#fromAbove`.
   */
  #expand(file: Description, sexps: readonly Sexp[], dir: string, open: unknown[]): Stanza[] {
    if (open.length > MAX_NESTING) return [];
    return sexps.flatMap((sexp): Stanza[] => {
      const kind = headOf(sexp) ?? "", argument = sexp.items[1]?.atom;
      if (kind === "subdir" && argument) {
        const below = this.relative(join(this.root, dir, argument));
        const stanzas = this.#expand(file, sexp.items.slice(2), below, [...open, sexp]);
        if (below === dir) return stanzas;
        this.#fromAbove.set(below, [...this.#fromAbove.get(below) ?? [], ...stanzas]);
        return [];
      }
      if (kind !== "include" || !argument) return [{ kind, sexp, file, dir }];
      const base = open.at(-1) === file ? dirname(file.path) : dir;
      const path = join(this.root, base, argument);
      const included = isInside(this.root, path) && this.description(this.relative(path));
      if (!included || open.includes(included)) return [];
      return this.#expand(included, included.sexps, dir, [...open, included]);
    });
  }

  #open(path: string, parent: Folder | undefined, isData: boolean): Folder {
    const file = isData ? undefined : this.description(within(path, "dune"));
    const own = file ? this.#expand(file, file.sexps, path, [file]) : [];
    const isProject = !isData && this.description(within(path, "dune-project")) !== undefined;
    return {
      path,
      parent,
      project: isProject || !parent ? path : parent.project,
      isData,
      stanzas: [...this.#fromAbove.get(path) ?? [], ...own],
      program: file?.text.startsWith(IN_OCAML) ? file : undefined,
    };
  }

  #child(parent: Folder, name: string): Folder | undefined {
    const path = within(parent.path, name);
    if (!this.#folders.has(path)) {
      const isSeen = !LEFT_OUT.has(name) &&
        (isNamedBy(parent, "dirs", name) ?? !/^[._]/.test(name));
      // A folder whose name ends in ".t" is a cram test.
      const isData = parent.isData || name.endsWith(".t") ||
        isNamedBy(parent, "data_only_dirs", name) ||
        isNamedBy(parent, "ignored_subdirs", name);
      this.#folders.set(path, isSeen ? this.#open(path, parent, isData ?? false) : undefined);
    }
    return this.#folders.get(path);
  }

  /** The folder at `path`, if Dune looks into it. Only the dune files on the way are read. */
  folder(path: string): Folder | undefined {
    if (!this.#folders.has("")) this.#folders.set("", this.#open("", undefined, false));
    let folder = this.#folders.get("");
    for (const name of path.split("/").filter(Boolean)) folder &&= this.#child(folder, name);
    return folder;
  }

  /** The readable entries of a folder, with links followed. */
  #list(dir: string): { name: string; isDirectory: boolean; isSymlink: boolean }[] {
    return this.#witness.entries(dir).flatMap((entry) => {
      const { name, isSymlink } = entry, path = join(dir, name);
      if (path === this.#dataHome || !this.#witness.mayRead(path)) return [];
      const target = isSymlink ? statIfExists(path) : entry;
      if (!target) this.#witness.file(path);
      if (!target?.isFile && !target?.isDirectory) return [];
      return { name, isDirectory: target.isDirectory, isSymlink };
    });
  }

  /**
   * Walks the whole workspace, once.
   *
   * @throws {DkError} If it has too many folders.
   */
  get contents(): Contents {
    if (this.#contents) return this.#contents;
    const folders: Folder[] = [], files: string[] = [], ignored: string[] = [];
    const visit = (folder: Folder, realPaths: string[]): void => {
      if (folders.push(folder) > MAX_FOLDERS) {
        throw new DkError(`"${this.root}" is past the limit of ${MAX_FOLDERS} folders`, {
          hint: "Put a dune-project file into the folder where the project starts",
        });
      }
      for (const { name, isDirectory, isSymlink } of this.#list(this.absolute(folder.path))) {
        const path = within(folder.path, name);
        if (!isDirectory) files.push(path);
        if (!isDirectory || LEFT_OUT.has(name)) continue;
        const real = isSymlink ? Deno.realPathSync(this.absolute(path)) : join(realPaths[0]!, name);
        // Following a link to an ancestor folder would recurse forever.
        if (realPaths.some((above) => isInside(real, above))) continue;
        try {
          const child = this.#child(folder, name);
          if (child) visit(child, [real, ...realPaths]);
          else ignored.push(path);
        } catch (error) {
          // Skip an unreadable folder, as Dune itself does.
          if (!(error instanceof Deno.errors.PermissionDenied)) throw error;
        }
      }
    };
    visit(this.folder("")!, [this.root]);
    return this.#contents = { folders, files, ignored };
  }
}
