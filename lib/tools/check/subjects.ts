import { listSources } from "../../analysis/list_sources.ts";
import type { EntryPoint } from "../../analysis/resolve/entries.ts";
import { separateNamesakes } from "../../analysis/separate_namesakes.ts";
import { DkError } from "../../base/errors.ts";
import { readTextIfExists, statIfExists } from "../../base/files.ts";
import { resolve } from "../../base/path.ts";
import { expandAlias, isDottedName } from "../../ids/alias.ts";
import { isLibraryId } from "../../ids/library_id.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { MAX_SOURCE_BYTES } from "../../analysis/limits.ts";

/** Matches a script that may pin its own compiler. A false match costs only time. */
const PINS_COMPILER = /\[@@@dk\b[^}]*\bocaml\s*=/;

/** The entry points of one analysis. */
export type Subject = readonly EntryPoint[];

function hasLibrary({ project, witness }: Workspace): boolean {
  return project.youDirs.some((dir) =>
    witness.modules(dir).some((name) => name.endsWith("/") && isLibraryId(name.slice(0, -1)))
  );
}

/**
 * Groups sources into one subject, except that a script that pins a compiler gets its own, as does
 * a second library with the same id.
 */
function groupSources({ project, witness }: Workspace, paths?: readonly string[]): Subject[] {
  const all = listSources(project, { paths, witness }).map(({ path }) => path);
  const pinned = new Set(
    all.filter((path) =>
      witness.mayRead(path) && witness.file(path).size <= MAX_SOURCE_BYTES &&
      PINS_COMPILER.test(readTextIfExists(path) ?? "")
    ),
  );
  const rest = all.filter((path) => !pinned.has(path)).map((path) => ({ path }));
  return [
    ...[...pinned].map((path): Subject => [{ kind: "file", path }]),
    ...separateNamesakes(rest).map((
      group,
    ): Subject => [{ kind: "sources", paths: group.map(({ path }) => path) }]),
  ];
}

/**
 * What to check: the entry; the files, folders and module ids that the arguments name; the
 * project's libraries; or if it has none, its loose files.
 *
 * @throws {DkError} If that is nothing.
 */
export function subjectsOf(workspace: Workspace): Subject[] {
  const { settings: { entry, args, pwd }, project } = workspace;
  if (entry) return [[entry]];
  if (args.length === 0 && hasLibrary(workspace)) return [[{ kind: "project" }]];
  const ids = args.filter((word) => isDottedName(word) && !statIfExists(resolve(pwd, word)));
  const paths = args.filter((word) => !ids.includes(word)).map((word) => resolve(pwd, word));
  for (const path of paths) {
    if (listSources(project, { paths: [path] }).length === 0) throw nothingIn(path);
  }
  const subjects = groupSources(workspace, args.length > 0 ? paths : undefined);
  if (ids.length > 0) subjects.push(ids.map((id) => ({ kind: "id", id: expandAlias(id) })));
  if (subjects.length === 0) throw nothingIn(project.dir);
  return subjects;
}

/** The error of a check that would check nothing. */
export function nothingIn(dir: string): DkError {
  return new DkError(`There is nothing to check in "${dir}"`, {
    hint: "Name a script or a folder of them, or run dk Check in a project",
  });
}
