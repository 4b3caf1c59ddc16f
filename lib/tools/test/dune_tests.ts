// In a Dune project, Dune runs the tests that its files declare. dk runs only the test scripts that
// no dune file covers.

import { statIfExists } from "../../base/files.ts";
import { dirname, isInside, toSlashes } from "../../base/path.ts";
import { displayPath } from "../../build/display_name.ts";
import { isNearDuneFile } from "../../workspace/dune.ts";
import type { DuneTests } from "../../workspace/dune_tools.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { asMistake } from "./build_tests.ts";
import type { TestFile } from "./find_tests.ts";
import { type TestResult, unbuilt } from "./result.ts";

function folderOf({ tree, folder }: DuneTests): string {
  return tree.absolute(folder.path);
}

/**
 * Divides the tests between Dune and dk. Dune runs each of `roots` in which it has tests, and the
 * folder of each of `files` that a dune file covers. dk runs the files in `own`.
 */
export async function shareWithDune(
  workspace: Workspace,
  { roots, files }: { roots: readonly string[]; files: readonly TestFile[] },
): Promise<{ dune: DuneTests[]; own: readonly TestFile[] }> {
  const { witness } = workspace;
  const dirs = [
    ...roots.map((path) => statIfExists(path)?.isDirectory ? path : dirname(path)),
    ...files.map(({ path }) => dirname(path)),
  ];
  const isDunes = (dir: string): boolean =>
    isNearDuneFile(dir, witness) || witness.file(`${dir}/dune-project`).size > 0;
  if (![...new Set(dirs)].some(isDunes)) return { dune: [], own: files };

  const { findDuneTests, sortByBuilder } = await import("../../workspace/dune_tools.ts");
  const dune: DuneTests[] = [];
  function offer(path: string): boolean {
    const tests = findDuneTests(workspace, path), dir = tests && folderOf(tests);
    const covers = (other: DuneTests): boolean =>
      other.isRecursive
        ? isInside(folderOf(other), dir!)
        : folderOf(other) === dir && !tests!.isRecursive;
    if (tests && !dune.some(covers)) dune.push(tests);
    return tests !== undefined;
  }
  roots.forEach(offer);
  const rest = files.filter(({ path }) => !offer(path));
  const { engine } = sortByBuilder(workspace, rest.map(({ path }) => path));
  return { dune, own: rest.filter(({ path }) => engine.includes(path)) };
}

/** Runs a folder's tests with Dune. They count as one; `timeout` is in seconds, for them all. */
export async function runWithDune(
  workspace: Workspace,
  tests: DuneTests,
  { update, timeout }: { update: boolean; timeout?: number },
): Promise<TestResult> {
  const { runDuneTests } = await import("../../workspace/dune_tools.ts");
  const name = `${toSlashes(displayPath(folderOf(tests))) || "."}/`, startedAt = Date.now();
  try {
    const options = { update, timeout: timeout ? timeout * 1000 : undefined };
    const { passed, output } = await runDuneTests(workspace, tests, options);
    const seconds = (Date.now() - startedAt) / 1000;
    if (passed) return { name, details: "", seconds };
    return { name, failure: "has tests that fail under Dune", details: output, seconds };
  } catch (error) {
    return unbuilt(name, [asMistake(error)]);
  }
}
