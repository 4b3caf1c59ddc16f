// Most names of tools are not reserved: a user's script with such a name runs in the tool's place.

import { DkError } from "../base/errors.ts";
import { statIfExists } from "../base/files.ts";
import { join } from "../base/path.ts";
import type { Witness } from "../base/witness.ts";
import { expandAlias } from "../ids/alias.ts";
import { moduleNameOfFile } from "../ids/module_name.ts";
import { loadProject } from "../project/load_project.ts";
import { findPath } from "./find_path.ts";
import { projectOf, pwdOf } from "./make_settings.ts";
import type { Given } from "./options.ts";

/** Tells whether a file, and not a folder, has this name where dk looks for scripts. */
export function isFileHere(name: string, pwd: string, witness: Witness): boolean {
  const path = findPath(name, [pwd, "."], witness);
  return path !== undefined && !statIfExists(path)?.isDirectory;
}

function hasModule(dir: string, [term, ...rest]: string[], witness: Witness): boolean {
  return witness.modules(dir).some((name) =>
    moduleNameOfFile(name.replace(/\/$/, "")) === term && name.endsWith("/") === rest.length > 0 &&
    (rest.length === 0 || hasModule(join(dir, name), rest, witness))
  );
}

/** Tells whether a word names a file or a module of the project, given the options before it. */
export async function isOwnScript(
  word: string,
  options: Given,
  witness: Witness,
): Promise<boolean> {
  const pwd = pwdOf(options, witness), id = expandAlias(word);
  if (isFileHere(word, pwd, witness)) return true;
  if (!id.includes(".")) return false;
  try {
    const { projectDir, youDirs } = projectOf(options, pwd, witness);
    const project = await loadProject(projectDir, { youDirs, witness });
    return project.youDirs.some((dir) => hasModule(dir, id.split("."), witness));
  } catch (error) {
    // The tool reads the same project, and reports what is wrong with it.
    if (error instanceof DkError) return false;
    throw error;
  }
}
