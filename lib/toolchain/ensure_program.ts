import { checksum, readCacheFile, writeCacheFile } from "../base/cache_file.ts";
import { areaOf } from "../base/data_home.ts";
import { DkError } from "../base/errors.ts";
import { listIfExists } from "../base/files.ts";
import { sha256File } from "../base/hash.ts";
import { dirname } from "../base/path.ts";
import { capture } from "../base/process.ts";
import { compareVersions, satisfies } from "../base/versions.ts";
import { findProgram, foldersOf } from "./compiler.ts";
import { type KnownProgram, knownProgram } from "./programs/program_table.ts";
import { observe, readReceipt } from "./store/receipt.ts";
import type { Toolchain, ToolchainRequest } from "./toolchain.ts";

export { NeedsOtherCompiler } from "./programs/needs_other_compiler.ts";

const TAG = "dk-program-2";

/** A program that is ready to run. */
export interface ReadyProgram<T> {
  path: string;
  /** The version that it reports, such as `3.17.2`. Empty if that is unknown. */
  version: string;
  /** Its name and version, free of paths, for the recipes of the tasks that run it. */
  identity: string;
  /** The variables to run it with. */
  env: Readonly<Record<string, string>>;
  /** The toolchain to use from now on: the same compiler, perhaps with more packages. */
  toolchain: T;
}

/** The caller's requirements for a program. */
export interface ProgramOptions {
  /** The minimum version. */
  atLeast?: string;
  /** Whether opam may build it if no provider has it prebuilt. The default is true. */
  mayBuild?: boolean;
}

/** The folders of the programs that dk installed, and that need no variables to run. */
function* toolFolders({ conda }: KnownProgram, request: ToolchainRequest): Generator<string> {
  const names = listIfExists(areaOf(request.dataHome, "toolchains")).map(({ name }) => name);
  // In reverse order of name, so that stable trixie comes before the testing release, forky.
  for (const name of names.reverse()) {
    const isConda = conda !== undefined && name.startsWith(`tool-conda-${conda}`);
    const part = (isConda || /^(tool-programs|ocaml-debian|ocaml-ubuntu)-/.test(name)) &&
      readReceipt(name, request)?.parts[0];
    if (part) yield* isConda ? [`${part}/env/bin`, `${part}/env/Library/bin`] : [`${part}/usr/bin`];
  }
}

/** The folders in which a program may already be installed, in order of preference. */
function* foldersFor(
  known: KnownProgram,
  toolchain: Toolchain | undefined,
  request: ToolchainRequest,
): Generator<string> {
  if (toolchain) yield* [...toolchain.folders("bins"), toolchain.compiler.binDir];
  // A program that is tied to the compiler must match its libraries, so look no further. With the
  // weaker "library" tie, that holds only if the compiler's release can be asked for its build.
  if (known.tie === "compiler" || (known.tie && toolchain?.release && !request.offline)) return;
  yield* foldersOf(request.witness.env("PATH"));
  yield* toolFolders(known, request);
}

/** The version of the conda package `name` in the environment that holds the program at `path`. */
function condaVersionOf(path: string, name: string | undefined): string | undefined {
  const records = name ? listIfExists(`${dirname(dirname(path))}/conda-meta`) : [];
  return records.map((record) => /^(.*)-([^-]+)-[^-]+\.json$/.exec(record.name))
    .find((match) => match?.[1] === name)?.[2];
}

/**
 * Asks a program for its version, and caches the answer. Returns `undefined` if the program fails.
 */
async function identify(
  path: string,
  { flag, env, request }: { flag: string; env: Record<string, string>; request: ToolchainRequest },
): Promise<{ version: string; build: string } | undefined> {
  const stamp = observe(path, request);
  const memo = `${areaOf(request.dataHome, "memos")}/program-${checksum(path)}`;
  const tag = `${TAG} ${checksum(stamp.text)}`,
    known = readCacheFile<{ version: string; build: string }>(memo, tag);
  if (known !== undefined) return known;
  const finished = await capture({ program: path, args: [flag], env }).catch((error) =>
    error instanceof DkError ? undefined : Promise.reject(error)
  );
  if (!finished?.success) return;
  const version = /\d+(\.\d+)+|\d{8}/.exec(finished.stdout + finished.stderr)?.[0] ?? "";
  const facts = { version, build: version || sha256File(path) };
  if (stamp.settled) writeCacheFile(memo, tag, facts);
  return facts;
}

/**
 * Finds or installs an OCaml tool such as `dune`, `menhir`, `cppo`, `ocamlformat`, `odoc` or
 * `ocamlmerlin`. It prefers the toolchain's own copy, then one on `PATH` if the program need not
 * match the compiler, and otherwise installs one. A program that needs no compiler needs no
 * `toolchain`. Starts no process once the program's version is cached.
 *
 * @throws {NeedsOtherCompiler} If the program is available only for another compiler.
 * @throws {DkError} If the program is not in dk's table, or cannot be installed.
 */
export async function ensureProgram<T extends Toolchain | undefined>(
  toolchain: T,
  name: string,
  request: ToolchainRequest,
  options: ProgramOptions = {},
): Promise<ReadyProgram<T extends Toolchain ? Toolchain : undefined>> {
  type Result = ReadyProgram<T extends Toolchain ? Toolchain : undefined>;
  const known = knownProgram(name);
  if (!known) {
    throw new DkError(`dk cannot install the program "${name}"`, {
      hint: "Install it, and put it on PATH",
    });
  }
  const least = [known.atLeast ?? [], options.atLeast ?? []].flat().sort(compareVersions).at(-1);
  const constraint = least && `>= ${least}`;
  async function find(folders: Iterable<string>, current?: Toolchain): Promise<Result | undefined> {
    const env = current?.env ?? {}, flag = known!.versionFlag ?? "--version";
    for (const folder of folders) {
      const path = findProgram(name, [folder], request);
      const facts = path && await identify(path, { flag, env, request });
      if (!path || !facts) continue;
      // conda-forge's Dune answers "n/a".
      const version = facts.version || (condaVersionOf(path, known!.conda) ?? "");
      if (!satisfies(version, constraint)) continue;
      return {
        path,
        version,
        identity: `${name} ${facts.build}`,
        env,
        toolchain: current,
      } as Result;
    }
  }
  const present = await find(foldersFor(known, toolchain, request), toolchain);
  if (present) return present;
  const { installProgram } = await import("./programs/install_program.ts");
  const { mayBuild = true } = options;
  const installed = await installProgram({ name, known, constraint, toolchain, mayBuild, request });
  const ready = "folder" in installed
    ? await find([installed.folder], toolchain)
    : await find(installed.toolchain.folders("bins"), installed.toolchain);
  if (ready) return ready;
  throw new DkError(`The ${name} that was installed does not start`, {
    hint: 'Run "dk gc clear", and try again with --log-level=DEBUG',
  });
}
