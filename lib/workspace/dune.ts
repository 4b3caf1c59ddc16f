// Decides whether Dune or dk's engine builds an entry. A script with no dune file near it costs a
// few `stat` calls, and no further code is loaded.

import { statIfExists } from "../base/files.ts";
import { dirname } from "../base/path.ts";
import { ABSENT } from "../base/stamp.ts";
import type { Witness } from "../base/witness.ts";
import type { RunnableProgram } from "./build_program.ts";
import type { DuneEntry, EntryWork } from "./dune_entry.ts";
import type { Workspace } from "./workspace.ts";

/**
 * How many folders to check, since `include_subdirs` and `subdir` let a dune file cover subfolders.
 */
const LEVELS = 4;

/** Tells whether a folder, or one a little above it, has a dune file. */
export function isNearDuneFile(dir: string, witness: Witness): boolean {
  for (let level = 0; level < LEVELS; level++, dir = dirname(dir)) {
    const path = `${dir.replace(/[\\/]$/, "")}/dune`;
    if (Deno.permissions.querySync({ name: "read", path }).state !== "granted") break;
    if (!statIfExists(path)?.isDirectory && witness.file(path).text !== ABSENT) return true;
  }
  return false;
}

/**
 * Tells whether Dune may have to build one of some files. `--generator` always uses dk's engine.
 */
export function mayNeedDune({ settings, witness }: Workspace, paths: readonly string[]): boolean {
  if (settings.generator) return false;
  const files = paths.filter((path) => statIfExists(path)?.isFile);
  const folders = new Set(files.map((path) => dirname(witness.realPath(path))));
  return [...folders].some((dir) => isNearDuneFile(dir, witness));
}

/**
 * Does `work.dune` if the entry is Dune's to build, and otherwise `work.engine`. The engine also
 * takes over where Dune fails for a reason outside the code, if it would build the same program.
 */
export async function duneOrEngine<T>(workspace: Workspace, work: EntryWork<T>): Promise<T> {
  const { settings: { entry }, witness } = workspace;
  if (entry?.kind !== "file" || !mayNeedDune(workspace, [entry.path])) return await work.engine();
  const path = witness.realPath(entry.path);
  return await (await import("./dune_entry.ts")).workOnEntry(workspace, path, work);
}

/** The entry's program, ready to start: Dune's, or else the one that `engine` builds. */
export function programOf(
  workspace: Workspace,
  engine: () => Promise<RunnableProgram>,
): Promise<RunnableProgram> {
  return duneOrEngine(workspace, { engine, dune: (entry: DuneEntry) => entry.runnable() });
}
