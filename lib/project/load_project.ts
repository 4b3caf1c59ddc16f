import { DkError } from "../base/errors.ts";
import { isInside, join, resolve } from "../base/path.ts";
import { ABSENT } from "../base/stamp.ts";
import type { Witness } from "../base/witness.ts";
import type { Project } from "./project.ts";

/** Tells whether `path` lies in `dir`, either as written or with links resolved. */
function isInProject(dir: string, path: string): boolean {
  if (isInside(dir, path)) return true;
  try {
    return isInside(Deno.realPathSync(dir), Deno.realPathSync(path));
  } catch {
    return false;
  }
}

/**
 * Reads the `dkproject.jsonc` in `dir`, if any, and finds the You directories: those in
 * `options.youDirs`, else those that the file lists, else `src`.
 *
 * @throws {DkError} If the file is faulty, or a You directory is outside the project.
 */
export async function loadProject(
  dir: string,
  options: { youDirs: string[]; witness: Witness },
): Promise<Project> {
  const path = join(dir, "dkproject.jsonc");
  const file = options.witness.file(path).text === ABSENT ? undefined : path;
  const { config, locate } = file
    ? await (await import("./project_file.ts")).readProjectFile(file)
    : { config: { you: [], packages: [] }, locate: () => Promise.resolve(path) };

  const given = options.youDirs.length > 0;
  // Backslashes are accepted, so that a project file written on Windows works everywhere.
  const listed = config.you.map((you: string) => you.replaceAll("\\", "/"));
  const youDirs = (given ? options.youDirs : listed).map((you) => resolve(dir, you));
  const outside = youDirs.findIndex((you) => !isInProject(dir, you));
  if (outside >= 0) {
    throw new DkError(`The You directory "${youDirs[outside]}" is outside the project`, {
      location: given ? undefined : await locate(["sources", "you", outside]),
      hint: `Move it under "${dir}", or choose a project that holds it with --project-dir`,
    });
  }
  if (youDirs.length === 0) youDirs.push(join(dir, "src"));
  return { dir, file, config, youDirs: [...new Set(youDirs)], locate };
}
