// One workspace has a folder in the data home for each compiler, each confinement, and each set of
// options that Dune does not track by itself:
//
//     tree/          the mirror, with Dune's _build in it
//     bin/           links to the programs that dk supplies, first on PATH
//     packages/      installed packages that Dune must see with another description
//     findlib.conf   this compiler's packages, whichever ocamlfind is on PATH
//     warned         the sources that had warnings when they were last compiled

import { checksum, readCacheFile, writeCacheFile } from "../base/cache_file.ts";
import { areaOf } from "../base/data_home.ts";
import { getEnv } from "../base/env.ts";
import {
  listIfExists,
  readTextIfExists,
  removeIfExists,
  statIfExists,
  writeAtomically,
} from "../base/files.ts";
import { EXE, PATH_SEPARATOR } from "../base/host.ts";
import { lock } from "../base/lock.ts";
import { dirname } from "../base/path.ts";
import type { Command } from "../base/process.ts";
import { moduleNameOfFile } from "../ids/module_name.ts";
import type { Toolchain } from "../toolchain/toolchain.ts";
import type { DuneHost } from "./host.ts";
import { linkOrCopy } from "./link_or_copy.ts";
import { shadowOldPackages } from "./old_packages.ts";
import type { SourceTree } from "./source_tree.ts";

const WARNED_TAG = "dk-dune-warned-1";
/** Passed as flags, since a test that runs Dune itself would inherit environment variables. */
const PLACE = ["--root", ".", "--build-dir", "_build", "--workspace", "dune-workspace"];
const VARIABLES = ["DUNE_PROFILE", "DUNE_INSTRUMENT_WITH"];

/** The options that select a workspace's build folder. */
export interface FolderOptions {
  host: DuneHost;
  toolchain: Toolchain;
  /** Dune's profile. The default is the workspace's own, which is usually `dev`. */
  profile?: string;
  /** Lets a sandboxed Dune write to the whole mirror, so that it can promote files. */
  promotes?: boolean;
}

/** An `OCAMLPARAM` that decides which warnings are errors, overriding the flags in dune files. */
function ocamlParamOf({ witness, fatalWarnings }: DuneHost): string {
  const own = witness.env("OCAMLPARAM") ?? "_";
  const separator = /^[:|; ]/.exec(own)?.[0] ?? ",";
  // The two strict modes of the dev profile make errors of what are otherwise warnings.
  const lenient = ["warn-error=-a", "strict-sequence=0", "strict-formats=0"];
  return [own, ...fatalWarnings ? ["warn-error=+a"] : lenient].join(separator);
}

function findlibString(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&")}"`;
}

/** Where and how Dune runs for one workspace. */
export class BuildFolder {
  /** The root of the mirror. */
  readonly dir: string;
  /** Where Dune puts what it builds. */
  readonly outputs: string;
  readonly #path: string;
  readonly #tree: SourceTree;
  readonly #options: FolderOptions;

  constructor(tree: SourceTree, options: FolderOptions) {
    const { host, toolchain, profile } = options;
    const variables = [ocamlParamOf(host), ...VARIABLES.map((name) => host.witness.env(name))];
    // An action's output can depend on what it may read, so each set of sandbox rules has its own
    // build folder.
    const rules = host.confine({ program: Deno.execPath(), args: [] }, { read: [] }).args;
    const key = [
      rules,
      tree.root,
      toolchain.identity,
      toolchain.stdlibDir,
      profile,
      variables,
    ];
    this.#path = `${areaOf(host.dataHome, "dune")}/${checksum(JSON.stringify(key))}`;
    this.#tree = tree;
    this.#options = options;
    this.dir = `${this.#path}/tree`;
    this.outputs = `${this.dir}/_build/default`;
  }

  /** Locks this folder against other runs of dk. */
  lock(): Promise<Disposable> {
    const path = `${areaOf(this.#options.host.dataHome, "locks")}/dune-${
      checksum(this.#path)
    }.lock`;
    return lock(path, { waitingFor: `another build of ${this.#tree.root}` });
  }

  /** Removes all that has been built. */
  clean(): void {
    removeIfExists(this.#path);
  }

  /**
   * Removes an entry of `outputs`, unless a sandboxed action has replaced `outputs` with a link.
   */
  discard(name: string): void {
    if (statIfExists(this.outputs) && Deno.lstatSync(this.outputs).isDirectory) {
      removeIfExists(`${this.outputs}/${name}`);
    }
  }

  #searchPath(roots: readonly string[]): string[] {
    const installed = this.#options.toolchain.roots().map(({ dir }) => dir);
    return [...roots, `${this.#path}/packages`, ...installed];
  }

  /**
   * Sets up `bin/` with links to `programs`, and the findlib configuration for the compiler's
   * packages and those in `roots`.
   */
  prepare(
    programs: ReadonlyMap<string, string>,
    { roots, duneVersion }: { roots: readonly string[]; duneVersion: string },
  ): void {
    const bin = `${this.#path}/bin`, { toolchain } = this.#options;
    removeIfExists(bin);
    for (const dir of [bin, `${this.dir}/_build`]) Deno.mkdirSync(dir, { recursive: true });
    for (const [name, path] of programs) linkOrCopy(path, `${bin}/${name}${EXE}`);
    const installed = toolchain.roots().map(({ dir }) => dir);
    shadowOldPackages(installed, { dir: `${this.#path}/packages`, duneVersion });
    const path = this.#searchPath(roots).join(PATH_SEPARATOR);
    const settings = `path=${findlibString(path)}\nstdlib=${findlibString(toolchain.stdlibDir)}\n`;
    const file = `${this.#path}/findlib.conf`;
    if (readTextIfExists(file) !== settings) writeAtomically(file, settings);
  }

  /** The command that runs Dune here. `words` are a subcommand and its arguments. */
  command(dune: string, words: readonly string[], roots: readonly string[] = []): Command {
    const { host, toolchain, profile, promotes } = this.#options, { env } = toolchain;
    const path = [`${this.#path}/bin`, env.PATH ?? getEnv("PATH") ?? []].flat();
    const packages = this.#searchPath(roots);
    const command = {
      program: dune,
      args: [...words, ...PLACE, ...profile ? ["--profile", profile] : []],
      cwd: this.dir,
      env: {
        ...env,
        PATH: path.join(PATH_SEPARATOR),
        // Debian's Dune looks in the standard library's folder before those of findlib.conf.
        OCAMLPATH: packages.join(PATH_SEPARATOR),
        OCAMLFIND_CONF: `${this.#path}/findlib.conf`,
        OCAMLPARAM: ocamlParamOf(host),
        DUNE_CACHE: "disabled",
        // Dune creates its cache folders even with the cache disabled, by default outside the data
        // home.
        DUNE_CACHE_ROOT: `${this.#path}/tmp/cache`,
      },
    };
    return host.confine(command, {
      toolchain,
      read: [this.#tree.root, this.#path, dirname(dune), ...packages],
      write: [`${this.#path}/tmp`, promotes ? this.dir : `${this.dir}/_build`],
    });
  }

  /** Records the sources that had warnings, for `forgetWarned`. */
  noteWarnings(files: readonly string[]): void {
    if (files.length === 0) return;
    const path = `${this.#path}/warned`, known = readCacheFile<string[]>(path, WARNED_TAG) ?? [];
    writeCacheFile(path, WARNED_TAG, [...new Set([...known, ...files])]);
  }

  /**
   * Deletes the objects of the sources that had warnings, so that Dune recompiles them. Dune does
   * not repeat the warnings of a file that is up to date.
   */
  forgetWarned(): void {
    const files = readCacheFile<string[]>(`${this.#path}/warned`, WARNED_TAG) ?? [];
    const modules = new Set(files.map((file) => moduleNameOfFile(file).toLowerCase()));
    const visit = (dir: string): void => {
      for (const { name, isDirectory } of listIfExists(dir)) {
        const module = /([^.]+)\.cm[oi]$/.exec(name.split("__").at(-1)!)?.[1]?.toLowerCase();
        if (isDirectory) visit(`${dir}/${name}`);
        else if (modules.has(module!)) removeIfExists(`${dir}/${name}`);
      }
    };
    if (modules.size > 0) visit(this.outputs);
    removeIfExists(`${this.#path}/warned`);
  }
}
