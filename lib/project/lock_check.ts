import { DkError } from "../base/errors.ts";
import { log } from "../base/log.ts";
import type { Witness } from "../base/witness.ts";
import { lockedVersionOf, lockPathOf, readLock } from "./lock_file.ts";

/** The part of an analysis whose versions are locked. */
export interface Versions {
  readonly toolchain: { readonly version: string };
  readonly packages: readonly { name: string; version: string; identity: string }[];
}

/**
 * Reports where the compiler and the packages in use differ from those in `dk.lock`.
 *
 * @throws {DkError} Under `--locked`, for any difference, and if there is no lock file.
 */
export function checkLock(
  project: { readonly dir: string },
  { toolchain, packages }: Versions,
  options: { locked: boolean; witness: Witness },
): void {
  const path = lockPathOf(project.dir);
  options.witness.file(path);
  const lock = readLock(path);
  if (!lock && options.locked) {
    throw new DkError(`--locked was given, but there is no ${path}`, { hint: 'Run "dk Lock"' });
  }
  if (lock?.ocaml === undefined) return;
  const differences = [
    ["OCaml", toolchain.version, lock.ocaml],
    ...packages.map((item) => [item.name, lockedVersionOf(item), lock.packages?.[item.name]]),
  ].flatMap(([name, used, locked]) => {
    if (used === locked) return [];
    if (locked === undefined) return [`${name} is not locked`];
    return [`${name} is ${used}, locked at ${locked}`];
  });
  if (differences.length === 0) return;
  const message = `This build differs from dk.lock: ${differences.join("; ")}`;
  const hint =
    'Run "dk Lock", or "dk Lock SCRIPT" for a script outside the libraries, to accept this';
  if (options.locked) throw new DkError(message, { hint });
  log.warn(`${message}. ${hint}`);
}
