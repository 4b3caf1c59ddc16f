// The witness records everything that a program depends on, so a change is found by comparing its
// observations with the disk. File system events only trigger that comparison. Where there are
// none, as on some network drives, a slow poll still finds the change.

import { listIfExists, statIfExists } from "../../base/files.ts";
import { sha256File } from "../../base/hash.ts";
import { basename, dirname, isInside } from "../../base/path.ts";
import { isModuleFile } from "../../base/source_kinds.ts";
import { listModules, type Stamp, stampOf } from "../../base/stamp.ts";
import { listingOf, Witness } from "../../base/witness.ts";

const POLL_MS = 500;
/** An editor saves in several steps, between which the file may be absent or empty. */
const QUIET_MS = 10;
const MAY_BE_FOLDER = /^[^.]+$/;

function contentOf(path: string): string | undefined {
  try {
    return statIfExists(path)?.isFile ? sha256File(path) : undefined;
  } catch {
    // Whoever needs the file will report why it cannot be read.
  }
}

/** The first path that `differs`. One that can no longer be read counts as changed. */
function findChanged(paths: string[], differs: (path: string) => boolean): string | undefined {
  return paths.find((path) => {
    try {
      return differs(path);
    } catch {
      return true;
    }
  });
}

function delay(ms: number): Promise<void> {
  return new Promise((resume) => setTimeout(resume, ms));
}

/** Calls `wake` for events that concern some files and folders, as far as the system reports them. */
function listen(
  { files, folders }: { files: string[]; folders: string[] },
  wake: () => void,
): Disposable {
  try {
    const names = new Set<string>(), dirs = new Set(folders.filter(statIfExists));
    for (let path of files) {
      while (!dirs.has(dirname(path)) && !statIfExists(dirname(path))) path = dirname(path);
      dirs.add(dirname(path));
      names.add(basename(path));
    }
    const watcher = Deno.watchFs([...dirs], { recursive: false });
    const matters = (name: string): boolean =>
      names.has(name) || isModuleFile(name) || MAY_BE_FOLDER.test(name);
    (async () => {
      for await (const { kind, paths } of watcher) {
        if (kind !== "access" && paths.some((path) => matters(basename(path)))) wake();
      }
    })().catch(wake);
    return watcher;
  } catch {
    return { [Symbol.dispose]() {} };
  }
}

/** A file or folder that has changed since it was observed. */
export interface Change {
  readonly path: string;
  /** Whether only the list of modules in a folder differs, which may mean nothing to the program. */
  readonly isListing: boolean;
}

/** A witness that can wait for what it has seen to change. */
export class WatchingWitness extends Witness {
  readonly #dataHome: string;
  /** The hashes of files modified so recently that another change might not alter their stamps. */
  readonly #fresh: Map<string, string | undefined> = new Map();

  /** Changes in `dataHome` are dk's own, and are ignored. */
  constructor(dataHome: string) {
    super();
    this.#dataHome = dataHome;
  }

  override file(path: string): Stamp {
    const stamp = super.file(path);
    if (!stamp.settled && !this.#fresh.has(path)) this.#fresh.set(path, contentOf(path));
    return stamp;
  }

  #differs(path: string): boolean {
    const { text, settled } = stampOf(path);
    if (text !== this.observations.files[path]) return true;
    if (!this.#fresh.has(path)) return false;
    const differs = contentOf(path) !== this.#fresh.get(path);
    if (settled) this.#fresh.delete(path);
    return differs;
  }

  #listsOthers(path: string): boolean {
    const { folders: { [path]: modules }, listings: { [path]: all } } = this.observations;
    const { text } = stampOf(path);
    if (modules && text !== modules[0] && listModules(path).join(" ") !== modules[1]) return true;
    return all !== undefined && text !== all[0] && listingOf(listIfExists(path)) !== all[1];
  }

  /** Waits until a file or folder is no longer as it was seen. */
  async changed(): Promise<Change> {
    const seen = (...kinds: ("files" | "folders" | "listings" | "links")[]): string[] =>
      kinds.flatMap((kind) => Object.keys(this.observations[kind]))
        .filter((path) => !isInside(this.#dataHome, path));
    const [files, folders, links] = [seen("files"), seen("folders", "listings"), seen("links")];
    let events = 0, wake = (): void => {};
    using _ = listen({ files, folders }, () => (events++, wake()));
    while (true) {
      const file = findChanged(files, (path) => this.#differs(path)) ??
        findChanged(links, (path) => Deno.realPathSync(path) !== this.observations.links[path]);
      const path = file ?? findChanged(folders, (path) => this.#listsOthers(path));
      if (path) return { path, isListing: !file };
      await new Promise<void>((resume) => {
        const poll = setTimeout(resume, POLL_MS);
        wake = () => (clearTimeout(poll), resume());
      });
      for (let seen = -1, waited = 0; seen !== events && waited < POLL_MS; waited += QUIET_MS) {
        seen = events;
        await delay(QUIET_MS);
      }
    }
  }
}
