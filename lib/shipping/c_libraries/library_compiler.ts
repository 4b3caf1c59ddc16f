import { DkError } from "../../base/errors.ts";
import { basename } from "../../base/path.ts";
import type { Command } from "../../base/process.ts";
import { allSteps, runStep } from "../run_step.ts";
import type { Platform } from "../targets.ts";

const FILES_WORTH_A_PROCESS = 8;

/** C sources that are compiled with the same flags. */
export interface SourceGroup {
  files: readonly string[];
  flags: readonly string[];
}

/** Compiles C into static libraries for one platform. */
export interface LibraryCompiler {
  readonly platform: Pick<Platform, "name" | "system" | "bits">;
  /** Changes when its output would. */
  readonly identity: string;
  /** Flags for debug line tables, in which the path of each of `folders` is replaced by its key. */
  lineTables(folders: Record<string, string>): string[];
  /** Compiles files into a new `archive`. Throws a `DkError` that says `problem`. */
  archive(
    archive: string,
    groups: readonly SourceGroup[],
    options: { work: string; problem: string },
  ): Promise<void>;
}

/** The `#include` line for an absolute path. C has no escapes there, only two kinds of delimiter. */
function includeOf(path: string): string {
  if (!/["\r\n]/.test(path)) return `#include "${path}"\n`;
  if (!/[>\r\n]/.test(path)) return `#include <${path}>\n`;
  throw new DkError(`A C source cannot name the file ${JSON.stringify(path)}`, {
    hint: 'Choose a --data-home whose path has no line break, and not both " and >',
  });
}

/**
 * Gives each file a unique object name, numbered from `first`. A compiler that takes many files
 * names each object after its input, so each C file is included by a uniquely named file in `cwd`.
 */
export function uniqueSources(
  files: readonly string[],
  { cwd, first }: { cwd: string; first: number },
): { source: string; object: string }[] {
  return files.map((file, index) => {
    const stem = `${first + index}_${basename(file).replace(/\.\w+$/, "")}`;
    if (!file.endsWith(".c")) return { source: file, object: `${stem}.o` };
    Deno.writeTextFileSync(`${cwd}/${stem}.c`, includeOf(file));
    return { source: `${stem}.c`, object: `${stem}.o` };
  });
}

/** Splits `files` among the cores, and runs one command for each share. */
export async function compileInShares(
  files: readonly string[],
  command: (share: string[]) => Command,
  problem: string,
): Promise<void> {
  const count = Math.min(
    navigator.hardwareConcurrency,
    Math.ceil(files.length / FILES_WORTH_A_PROCESS),
  );
  await allSteps(Array.from(
    { length: count },
    (_, share) => runStep(command(files.filter((_, index) => index % count === share)), problem),
  ));
}
