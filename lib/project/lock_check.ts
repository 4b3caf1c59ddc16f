import { DkError } from "../base/errors.ts";
import { statIfExists } from "../base/files.ts";
import { log } from "../base/log.ts";
import { isInside, relative, toSlashes } from "../base/path.ts";
import { ABSENT } from "../base/stamp.ts";
import type { Witness } from "../base/witness.ts";
import { buildFor, contentVersionOf, type LockedBuild, lockPathOf, readLock } from "./lock_file.ts";

/** The part of an analysis whose versions are locked. */
export interface Versions {
  readonly toolchain: { readonly version: string };
  readonly packages: readonly { name: string; version: string; identity: string }[];
}

/** What is being built: the script, if it is named by its path, and the user's pin of OCaml. */
export interface LockQuery {
  witness: Witness;
  script?: string;
  pin?: string;
}

/** A script's name in the lock file: its path relative to the project, if it is inside that. */
export function scriptNameIn(projectDir: string, path: string | undefined): string | undefined {
  if (path === undefined || !statIfExists(path)) return;
  const [dir, real] = [projectDir, path].map((each) => Deno.realPathSync(each)) as [string, string];
  return isInside(dir, real) ? toSlashes(relative(dir, real)) : undefined;
}

/**
 * The compiler and the packages that a project's lock selects, if it has one of version 2.
 *
 * @throws {DkError} If the lock file is damaged.
 */
export function selectedByLock(
  project: { readonly dir: string },
  { witness, script, pin }: LockQuery,
): (LockedBuild & { path: string }) | undefined {
  const path = lockPathOf(project.dir);
  const lock = witness.file(path).text === ABSENT ? undefined : readLock(path);
  if (lock?.version !== 2) return;
  const build = buildFor(lock, { script: scriptNameIn(project.dir, script), pin });
  return build && { ...build, path };
}

/** Compares versions, ignoring the "v" prefix that some package sources add. */
function isSame(a: string, b: string): boolean {
  return a.replace(/^v/, "") === b.replace(/^v/, "");
}

/**
 * Reports where the compiler and the packages in use differ from those in `dk.lock`.
 *
 * @throws {DkError} Under `--locked`, for any difference, and if there is no lock file.
 */
export function checkLock(
  project: { readonly dir: string },
  { toolchain, packages }: Versions,
  options: LockQuery & { locked: boolean },
): void {
  const path = lockPathOf(project.dir);
  options.witness.file(path);
  const lock = readLock(path);
  if (!lock && options.locked) {
    throw new DkError(`--locked was given, but there is no ${path}`, { hint: 'Run "dk Lock"' });
  }
  if (!lock?.builds[0]?.ocaml.version) return;
  const script = scriptNameIn(project.dir, options.script);
  const build = buildFor(lock, { script, pin: options.pin }) ?? lock.builds[0];
  const differences = [
    ...toolchain.version === build.ocaml.version
      ? []
      : [`OCaml is ${toolchain.version}, locked at ${build.ocaml.version}`],
    ...packages.flatMap((item) => {
      if (!Object.hasOwn(build.packages, item.name)) return `${item.name} is not locked`;
      const locked = build.packages[item.name]!.version, content = contentVersionOf(item);
      if (isSame(item.version, locked) || content === locked) return [];
      return `${item.name} is ${item.version || content}, locked at ${locked}`;
    }),
  ];
  if (differences.length === 0) return;
  const message = `This build differs from dk.lock: ${differences.join("; ")}`;
  const hint =
    'Run "dk Lock", or "dk Lock SCRIPT" for a script outside the libraries, to accept this';
  if (options.locked) throw new DkError(message, { hint });
  log.warn(`${message}. ${hint}`);
}
