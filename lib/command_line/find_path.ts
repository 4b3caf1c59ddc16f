import { statIfExists } from "../base/files.ts";
import { resolve } from "../base/path.ts";
import type { Witness } from "../base/witness.ts";

/**
 * Looks for `path` from each folder in turn. The witness records each place where it was absent.
 */
export function findPath(path: string, folders: string[], witness: Witness): string | undefined {
  for (const candidate of new Set(folders.map((folder) => resolve(folder, path)))) {
    if (statIfExists(candidate)) return candidate;
    witness.file(candidate);
  }
}
