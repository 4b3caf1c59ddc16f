import { DkError } from "../base/errors.ts";
import { readIfExists, statIfExists } from "../base/files.ts";
import { isInside, join, resolve } from "../base/path.ts";
import { ABSENT } from "../base/stamp.ts";
import type { Witness } from "../base/witness.ts";
import type { Project, ProjectConfig } from "./project.ts";

/** Reads a project's settings and finds its You directories. */
export async function loadProject(
  dir: string,
  options: { youDirs: string[]; witness: Witness },
): Promise<Project> {
  const path = join(dir, "dkproject.jsonc");
  const bytes = options.witness.file(path).text === ABSENT ? undefined : readIfExists(path);
  const json = bytes ? (await import("jsonc-parser")).parse(new TextDecoder().decode(bytes)) : {};
  const config: ProjectConfig = {
    ...json,
    you: json.sources?.you ?? [],
    packages: json.packages ?? [],
  };
  const chosen = [options.youDirs, config.you, ["src"]].find((dirs) => dirs.length > 0)!;
  const youDirs = [...new Set(chosen.map((you) => resolve(dir, you)))];
  for (const you of youDirs) {
    if (!isInside(dir, you)) throw new DkError(`The You directory "${you}" is outside the project`);
  }
  return {
    dir,
    file: statIfExists(path) && path,
    config,
    youDirs,
    locate: () => Promise.resolve(path),
  };
}
