import { getEnv } from "./env.ts";
import { listIfExists } from "./files.ts";
import { ABSENT, listModules, type Stamp, stampOf } from "./stamp.ts";

/** The state of the files, folders and variables from which a program was built. */
export interface Observations {
  /** Stamps by path. A folder's stamp changes when an entry is added, removed or renamed. */
  files: Record<string, string>;
  /** By path, a source folder's stamp (empty if it cannot be trusted) and the modules in it. */
  folders: Record<string, [stamp: string, modules: string]>;
  /** By path, a folder's stamp (empty if unsettled) and its `listingOf`. */
  listings: Record<string, [stamp: string, names: string]>;
  /** By path, where it leads once every link is followed. */
  links: Record<string, string>;
  /** Values by variable name, empty if unset. */
  env: Record<string, string>;
}

/** The names of a folder's entries as one text, each followed by a slash. */
export function listingOf(entries: readonly Deno.DirEntry[]): string {
  return entries.map(({ name }) => `${name}/`).join("");
}

/** Limits the files that sources can make dk read. The sandbox supplies one. */
export interface ReadGuard {
  allows(path: string): boolean;
  /** @throws {DkError} At `location`, if `path` is not allowed. */
  check(path: string, location?: string): void;
}

/**
 * Records every file, folder and variable that decides which program runs.
 *
 * A warm run trusts its recorded program for as long as these are unchanged, and `--watch` waits
 * for them to change. Whatever is read without telling the witness can make a program stale.
 */
export class Witness {
  readonly observations: Observations = {
    files: {},
    folders: {},
    listings: {},
    links: {},
    env: {},
  };
  /** Set while a sandbox or a denial is in force. */
  guard?: ReadGuard;
  /** The files that changed so recently that another change might leave their stamps the same. */
  readonly unsettled: Set<string> = new Set();
  #isComplete = true;

  /** Whether every input could be observed, and none changed while it was in use. */
  get isComplete(): boolean {
    return this.#isComplete;
  }

  /** Whether unchanged observations prove that the same program would be made again. */
  get repeatable(): boolean {
    return this.#isComplete && this.unsettled.size === 0;
  }

  /** Records the stamp of a file or folder, or that `path` is absent. Call it before reading. */
  file(path: string): Stamp {
    const stamp = stampOf(path);
    const first = this.observations.files[path] ??= stamp.text;
    if (!stamp.settled) this.unsettled.add(path);
    if (first !== stamp.text) this.#isComplete = false;
    return stamp;
  }

  /**
   * Like {@linkcode file}, for a path that the user's code chooses: a source, an asset, the target
   * of a directive, a header or a generator's input.
   *
   * @param location The place in the user's code that names the file, as `path:line`.
   * @throws {DkError} If the sandbox or a denial forbids reading it.
   */
  source(path: string, location?: string): Stamp {
    this.guard?.check(path, location);
    return this.file(path);
  }

  /** Tells whether {@linkcode source} would accept `path`, and so whether it may be quoted. */
  mayRead(path: string): boolean {
    return this.guard?.allows(path) ?? true;
  }

  /** Records a file that dk has just written and nobody edits, whose fresh stamp can be trusted. */
  published(path: string): void {
    this.observations.files[path] = stampOf(path).text;
  }

  /**
   * Lists and records the possible modules in a folder. Changes to its other entries are ignored.
   */
  modules(path: string): string[] {
    const stamp = stampOf(path);
    let proof = stamp.settled ? stamp.text : "";
    const names = listModules(path, () => proof = "");
    this.observations.folders[path] ??= [proof, names.join(" ")];
    return names;
  }

  /** Lists a folder and records the names of all its entries, but not their contents. */
  entries(path: string): Deno.DirEntry[] {
    const stamp = stampOf(path);
    const entries = listIfExists(path);
    this.observations.listings[path] ??= [stamp.settled ? stamp.text : "", listingOf(entries)];
    return entries;
  }

  /**
   * Resolves and records the real path of a file or folder that exists. Use it wherever the real
   * path decides what is read next, since a link can be retargeted with no stamp changing.
   */
  realPath(path: string): string {
    const real = Deno.realPathSync(path);
    if ((this.observations.links[path] ??= real) !== real) this.#isComplete = false;
    return real;
  }

  /** Reads and records an environment variable. */
  env(name: string): string | undefined {
    const value = getEnv(name);
    this.observations.env[name] = value ?? "";
    return value;
  }

  /** Records that an input cannot be stamped, such as a URL. The next run will not be warm. */
  unrepeatable(): void {
    this.#isComplete = false;
  }
}

/** Tells whether all observations are unchanged. `has` can supply a faster check of a stamp. */
export function stillHolds(
  { files, folders, listings, links, env }: Observations,
  has = (path: string, stamp: string): boolean => stampOf(path).text === stamp,
): boolean {
  for (const name in env) if ((getEnv(name) ?? "") !== env[name]) return false;
  for (const path in files) if (!has(path, files[path]!)) return false;
  for (const path in links) {
    if (has(path, ABSENT) || Deno.realPathSync(path) !== links[path]) return false;
  }
  for (const path in folders) {
    const [stamp, modules] = folders[path]!;
    if (!has(path, stamp) && listModules(path).join(" ") !== modules) return false;
  }
  for (const path in listings) {
    const [stamp, names] = listings[path]!;
    if (!has(path, stamp) && listingOf(listIfExists(path)) !== names) return false;
  }
  return true;
}
