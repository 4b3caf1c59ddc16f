// A script that is named by its path gets its compiler from the project that it lies in, wherever
// dk is started. That project's file may be anyone's, such as one in /tmp, so it cannot stop a run.

import { DkError, messageOf } from "../../base/errors.ts";
import { statIfExists } from "../../base/files.ts";
import { log } from "../../base/log.ts";
import { dirname, join } from "../../base/path.ts";
import { ABSENT } from "../../base/stamp.ts";
import type { Witness } from "../../base/witness.ts";
import { loadProject } from "../../project/load_project.ts";
import type { Project } from "../../project/project.ts";

const MARKS = ["dkproject.jsonc", "dk.lock"];

/** Tells whether dk may look at a path, which narrow permissions may forbid. */
function isVisible(path: string): boolean {
  return Deno.permissions.querySync({ name: "read", path }).state === "granted";
}

function marksIn(dir: string, witness: Witness): string[] {
  return MARKS.map((name) => join(dir, name)).filter((path) => {
    try {
      return isVisible(path) && witness.file(path).text !== ABSENT;
    } catch (error) {
      if (error instanceof Deno.errors.PermissionDenied) return false;
      throw error;
    }
  });
}

/** Tells whether a file belongs to an ordinary user other than the one who runs dk. */
function isStrangers(path: string): boolean {
  const owner = statIfExists(path)?.uid;
  if (!owner || Deno.permissions.querySync({ name: "sys", kind: "uid" }).state !== "granted") {
    return false;
  }
  return owner !== Deno.uid();
}

/** Warns that the settings of a project that is not the project directory have no effect. */
export function ignoreProject(dir: string, error: unknown, witness: Witness): undefined {
  const isUsers = error instanceof DkError || error instanceof Deno.errors.PermissionDenied;
  if (!isUsers) throw error;
  const where = error instanceof DkError && error.location ? `${error.location}: ` : "";
  log.warn(`Ignoring the settings in "${dir}": ${where}${messageOf(error)}`);
  // Prevent a warm run, so that every run shows the warning.
  witness.unrepeatable();
}

/** A working directory that may not be entered, or whose name is not UTF-8, has no real path. */
function isNamable(dir: string): boolean {
  return !dir.startsWith("/proc/") && statIfExists(dir) !== undefined;
}

/**
 * The nearest project above a script: `own` if that is the project directory, and `undefined` if
 * there is none or its settings cannot be used.
 */
export async function nearestProject(
  script: string,
  { own, witness }: { own: Project; witness: Witness },
): Promise<Project | undefined> {
  if (!statIfExists(script)) return;
  for (
    let dir = dirname(witness.realPath(script)), below = "";
    dir !== below;
    dir = dirname(dir)
  ) {
    below = dir;
    const marks = marksIn(dir, witness);
    if (marks.length === 0) continue;
    if (dir === own.dir || (isNamable(own.dir) && dir === witness.realPath(own.dir))) return own;
    try {
      const foreign = marks.find(isStrangers);
      if (foreign) throw new DkError(`"${foreign}" belongs to another user`);
      return await loadProject(dir, { youDirs: [], witness });
    } catch (error) {
      return ignoreProject(dir, error, witness);
    }
  }
}
