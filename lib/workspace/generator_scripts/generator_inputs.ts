import type { Source } from "../../analysis/analysis.ts";
import { DkError } from "../../base/errors.ts";
import type { FileHashes } from "../../base/file_hashes.ts";
import { listIfExists, statIfExists } from "../../base/files.ts";
import { dirname, isInside, join, relative, resolve, toSlashes } from "../../base/path.ts";
import type { Witness } from "../../base/witness.ts";

const MOST_INPUTS = 100_000;

/** The files that a generator says it reads. */
export interface GeneratorInputs {
  /** The real paths of the files and folders that it names, and of those that links in them reach. */
  readonly paths: readonly string[];
  /** The hash of each file, by its path from the generator's folder. A folder's is empty. */
  readonly hashes: ReadonlyMap<string, string>;
}

/** What reading a generator's inputs needs. */
export interface InputContext {
  /** The folder that the inputs must lie in, once links are followed. */
  root: string;
  witness: Witness;
  hashes: FileHashes;
}

/**
 * Hashes the `inputs` of a generator, which may name folders. Gives `undefined` for a generator
 * without that setting. An empty list means that it reads nothing.
 *
 * @throws {DkError} At an input that is missing, outside the root, or denied.
 */
export function readInputs(generator: Source, context: InputContext): GeneratorInputs | undefined {
  const { witness } = context, named = generator.settings?.inputs;
  if (!named) return;
  const dir = dirname(generator.path!), root = Deno.realPathSync(context.root);
  const paths = new Set<string>(), hashes = new Map<string, string>();
  for (const { text, line, column } of named) {
    const location = { path: generator.path!, line, column };
    const refusal = (problem: string, hint: string): DkError =>
      new DkError(`The input "${text}" ${problem}`, { location, hint });
    const visit = (path: string, above: readonly string[]): void => {
      const stamp = witness.source(path, `${location.path}:${line}`), info = statIfExists(path);
      if (!info && above.length > 0) return;
      if (!info) throw refusal("does not exist", `dk looked for it at ${path}`);
      const real = witness.realPath(path), name = toSlashes(relative(dir, path));
      if (!isInside(root, real)) {
        throw refusal(`leads to "${real}"`, `A generator's inputs must lie inside "${root}"`);
      }
      if (!above.some((folder) => isInside(folder, real))) paths.add(real);
      if (hashes.size >= MOST_INPUTS) {
        throw refusal(`is past the limit of ${MOST_INPUTS} files`, "Name a smaller folder");
      }
      if (info.isFile) hashes.set(name, context.hashes.hashOf(path, stamp) ?? "");
      else if (!info.isDirectory) throw refusal("is not a file or a folder", "Leave it out");
      else if (!above.includes(real)) {
        hashes.set(`${name}/`, "");
        for (const entry of listIfExists(path)) visit(join(path, entry.name), [...above, real]);
      }
    };
    visit(resolve(dir, text), []);
  }
  return { paths: [...paths], hashes };
}
