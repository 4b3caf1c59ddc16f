// What Check, Test, Doc and the language server ask of Dune, for many files at a time.

import { SourceChanged } from "../analysis/source_reader.ts";
import { DkError } from "../base/errors.ts";
import { statIfExists } from "../base/files.ts";
import { log } from "../base/log.ts";
import { dirname } from "../base/path.ts";
import { rewriteFile } from "../base/rewrite_file.ts";
import { displayPath } from "../build/display_name.ts";
import { engineMayStandIn, whatNeedsDune } from "../dune/choice.ts";
import { buildExecutable } from "../dune/executable.ts";
import { type DuneSource, Locator, PROGRAM_KINDS } from "../dune/locate.ts";
import { type DuneJob, type DuneResult, runDune } from "../dune/run_dune.ts";
import { fieldOf } from "../dune/sexp.ts";
import { type Folder, lineageOf, type SourceTree, within } from "../dune/source_tree.ts";
import { isNearDuneFile } from "./dune.ts";
import { isOutsideTheCode, locateForDune, warnOfStandIn } from "./dune_entry.ts";
import { duneHostOf } from "./dune_host.ts";
import type { Workspace } from "./workspace.ts";

const COMPILED_KINDS = ["library", ...PROGRAM_KINDS];
const PROMOTED = /^Promoting\s+\S+\s+to\s+(\S+)\.$/gm;

/** Some files, split by whether Dune or dk's engine builds them. */
export interface SortedFiles {
  /** The files that Dune builds, by Dune workspace. */
  readonly dune: ReadonlyMap<SourceTree, readonly DuneSource[]>;
  readonly engine: readonly string[];
}

/** Splits files by builder. If one file of a Dune workspace needs Dune, Dune gets them all. */
export function sortByBuilder(workspace: Workspace, paths: readonly string[]): SortedFiles {
  const { settings, witness } = workspace, locator = new Locator({ ...settings, witness });
  const located = new Map<DuneSource, string>();
  for (const given of paths) {
    const path = statIfExists(given) && witness.realPath(given);
    const source = path && isNearDuneFile(dirname(path), witness) &&
      locateForDune(workspace, { path, locator });
    if (source) located.set(source, given);
  }
  const needed = new Set([...located.keys()].filter(whatNeedsDune).map(({ tree }) => tree));
  const dunes = [...located].filter(([{ tree }]) => needed.has(tree));
  const taken = new Set(dunes.map(([, path]) => path));
  return {
    dune: Map.groupBy(
      dunes.map(([source]) => locator.withAllLibraries(source)),
      ({ tree }) => tree,
    ),
    engine: paths.filter((path) => !taken.has(path)),
  };
}

/** Drops the files in Dune's data folders, such as the inputs of tests, unless that leaves none. */
function withoutData(
  { settings, witness }: Workspace,
  paths: readonly string[],
): readonly string[] {
  const locator = new Locator({ ...settings, witness });
  const kept = paths.filter((path) => {
    if (!statIfExists(path)) return true;
    const dir = dirname(witness.realPath(path)), tree = locator.treeAround(dir, "outermost");
    return !tree.folder(tree.relative(dir))?.isData;
  });
  return kept.length > 0 ? kept : paths;
}

/** The part of a job that says which folders it is about. */
function jobFor(
  tree: SourceTree,
  folders: readonly Folder[],
): Pick<DuneJob, "tree" | "stanzas" | "folders"> {
  const stanzas = folders.flatMap(({ stanzas }) => stanzas)
    .filter(({ kind }) => COMPILED_KINDS.includes(kind));
  return { tree, stanzas, folders: folders.map(({ path }) => path) };
}

/**
 * Builds an alias such as `check` or `doc` in the folders of some sources of one workspace, with
 * Dune's actions confined.
 *
 * @throws {DkError} If something cannot be installed, or Dune fails and the job is not `tolerant`.
 */
export async function buildAlias(
  workspace: Workspace,
  sources: readonly DuneSource[],
  { alias, ...more }: { alias: string } & Partial<DuneJob>,
): Promise<DuneResult> {
  const { tree } = sources[0]!, folders = [...new Set(sources.map(({ folder }) => folder))];
  return await runDune({
    ...jobFor(tree, folders),
    what: `build @${alias} in ${displayPath(tree.root) || "this folder"}`,
    plan: () => ({ words: ["build", ...folders.map(({ path }) => `@@${within(path, alias)}`)] }),
    ...more,
  }, await duneHostOf(workspace, { alwaysConfined: true }));
}

/** The compiler and the packages of a build. */
type Used = Pick<DuneResult, "toolchain" | "packages">;

async function checkSources(
  workspace: Workspace,
  sources: readonly DuneSource[],
  { repeatsWarnings }: { repeatsWarnings: boolean },
): Promise<Used> {
  const first = sources[0]!;
  if (sources.length > 1 || !first.program) {
    return await buildAlias(workspace, sources, { alias: "check", repeatsWarnings });
  }
  // The `check` alias would also build every other program of the folder.
  const host = await duneHostOf(workspace, { alwaysConfined: true });
  const backend = first.stanza ? "bytecode" : "auto";
  return await buildExecutable(first, {
    host,
    backend,
    startUp: { settings: "from dk" },
    repeatsWarnings,
  });
}

/**
 * The compiler and the packages of those of some files that Dune builds, if it builds any. Only a
 * build can tell which compiler they need, so this checks them.
 *
 * @throws {DkError} If that fails.
 */
export async function versionsWithDune(
  workspace: Workspace,
  paths: readonly string[],
): Promise<Used | undefined> {
  const names = [];
  let toolchain;
  for (const sources of sortByBuilder(workspace, withoutData(workspace, paths)).dune.values()) {
    const used = await checkSources(workspace, sources, { repeatsWarnings: false });
    toolchain = used.toolchain;
    names.push(...used.packages.map(({ name }) => name));
  }
  if (!toolchain) return;
  // A later workspace may have moved to a compiler that lacks the packages of an earlier one.
  if (!toolchain.meets(names)) toolchain = await workspace.compiler.install(names);
  return { toolchain, packages: toolchain.packages.closure(names) };
}

/**
 * Type-checks those of some files that Dune builds, and logs their warnings.
 *
 * @returns The files that are left for the engine, and an error for each workspace that failed.
 */
export async function checkWithDune(
  workspace: Workspace,
  paths: readonly string[],
): Promise<{ rest: string[]; errors: DkError[] }> {
  const { dune, engine } = sortByBuilder(workspace, withoutData(workspace, paths)),
    rest = [...engine],
    errors = [];
  for (const [tree, sources] of dune) {
    try {
      await checkSources(workspace, sources, { repeatsWarnings: true });
    } catch (error) {
      if (!(error instanceof DkError) || error instanceof SourceChanged) throw error;
      const isUnavailable = isOutsideTheCode(error) && !error.output?.includes("Unbound module");
      if (isUnavailable && sources.every((each) => engineMayStandIn(each, workspace.witness))) {
        warnOfStandIn("Checking without the dune files", error);
        for (const { path } of sources) rest.push(tree.absolute(path));
      } else errors.push(error);
    }
  }
  return { rest, errors };
}

/** Dune's tests under a path. */
export interface DuneTests {
  readonly tree: SourceTree;
  /** The folder, or the folder of the file, that was named. */
  readonly folder: Folder;
  /** Whether the folders below count too. */
  readonly isRecursive: boolean;
}

function foldersOf({ tree, folder, isRecursive }: DuneTests): readonly Folder[] {
  return isRecursive
    ? tree.contents.folders.filter((each) => lineageOf(each).includes(folder))
    : [folder];
}

function hasTests({ stanzas, program }: Folder): boolean {
  return program?.text.includes("test") ||
    stanzas.some(({ kind, sexp }) =>
      /^(tests?|cram|mdx)$/.test(kind) || fieldOf(sexp, "inline_tests") ||
      fieldOf(sexp, kind === "alias" ? "name" : "alias")?.items[1]?.atom === "runtest"
    );
}

function testFoldersOf(tests: DuneTests): Folder[] {
  const cram = new Set(
    tests.tree.contents.files.flatMap((file) =>
      file.endsWith(".t") ? dirname(file.replace(/(?<=\.t)\/run\.t$/, "")).replace(/^\.$/, "") : []
    ),
  );
  return foldersOf(tests).filter((each) => !each.isData && (hasTests(each) || cram.has(each.path)));
}

/** The tests that dune files declare for an existing file or folder, if they declare any. */
export function findDuneTests(workspace: Workspace, given: string): DuneTests | undefined {
  const { settings, witness } = workspace, path = witness.realPath(given);
  const isRecursive = Deno.statSync(path).isDirectory, dir = isRecursive ? path : dirname(path);
  if (!isNearDuneFile(dir, witness) && !witness.file(`${dir}/dune-project`).size) return;
  const locator = new Locator({ ...settings, witness });
  const source = isRecursive ? undefined : locateForDune(workspace, { path, locator });
  if (!isRecursive && !source) return;
  for (const which of ["outermost", "nearest"] as const) {
    const tree = locator.treeAround(dir, which);
    const folder = tree.folder(tree.relative(source?.tree.absolute(source.folder.path) ?? dir));
    if (!folder || folder.isData) continue;
    const tests = { tree, folder, isRecursive };
    return testFoldersOf(tests).length > 0 ? tests : undefined;
  }
}

/** Copies into the user's tree the corrections that Dune has promoted into the mirror. */
function takePromotions(
  tree: SourceTree,
  { dir, messages }: DuneResult,
  options: { followsLink: boolean },
): string[] {
  const folders = new Set(tree.contents.folders.map(({ path }) => path || "."));
  return [...messages.matchAll(PROMOTED)].map(([, path]) => path!).filter((path) => {
    const from = `${Deno.realPathSync(dir)}/${path}`;
    const isPlain = statIfExists(from)?.isFile && Deno.realPathSync(from) === from;
    if (!folders.has(dirname(path)) || !isPlain) return false;
    rewriteFile(tree.absolute(path), Deno.readFileSync(from), options);
    log.info(`Updated ${displayPath(tree.absolute(path))}`);
    return true;
  });
}

/**
 * Runs tests with Dune, also those that passed before. With `update`, expected output is replaced
 * by what the tests print. `timeout` is in milliseconds, for all of them together.
 *
 * @throws {DkError} If something that they need cannot be installed.
 */
export async function runDuneTests(
  workspace: Workspace,
  tests: DuneTests,
  { update = false, timeout }: { update?: boolean; timeout?: number } = {},
): Promise<{ passed: boolean; output: string }> {
  const { tree, folder, isRecursive } = tests;
  const alias = `${isRecursive ? "@" : "@@"}${within(folder.path, "runtest")}`;
  const quiet = ["stdout", "stderr"].map((stream) => `--action-${stream}-on-success=swallow`);
  const result = await runDune({
    ...jobFor(tree, testFoldersOf(tests)),
    what: `run the tests of ${displayPath(tree.absolute(folder.path)) || "this folder"}`,
    plan: () => ({ words: ["build", alias, "--force", ...quiet] }),
    tolerant: true,
    promotes: update,
    timeout,
  }, await duneHostOf(workspace));
  // Through a link, a sandboxed test could write to any file of the user's.
  if (update && takePromotions(tree, result, { followsLink: !workspace.sandbox }).length > 0) {
    const again = findDuneTests(workspace, tree.absolute(folder.path))!;
    return await runDuneTests(workspace, { ...again, isRecursive }, { timeout });
  }
  return { passed: result.success, output: result.stdout + result.messages };
}
