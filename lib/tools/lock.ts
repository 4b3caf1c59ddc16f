import type { Analysis } from "../analysis/analysis.ts";
import { DkError } from "../base/errors.ts";
import { readTextIfExists } from "../base/files.ts";
import { log } from "../base/log.ts";
import { isInside, resolve } from "../base/path.ts";
import { isLibraryId } from "../ids/library_id.ts";
import { changeLock, formatLock, type Lock, lockPathOf } from "../project/lock_file.ts";
import { pinOf, readLock } from "../project/lock_file.ts";
import type { Settings } from "./settings.ts";
import { openWorkspace, type Workspace } from "./workspace.ts";

function idOf(key: string): string {
  return key.split("@")[0]!;
}

/** Analyses the project's libraries, and the loose scripts that have added to the lock file. */
async function analyzeProject(workspace: Workspace, old: Lock): Promise<Analysis[]> {
  const { dir } = workspace.project;
  const analyses = [await workspace.analyze(undefined)];
  for (const [key, { declaredBy }] of Object.entries(old.libraries)) {
    const path = resolve(dir, declaredBy);
    if (workspace.them?.has(idOf(key)) || !isInside(dir, path)) continue;
    if (declaredBy === "dkproject.jsonc" || isLibraryId(declaredBy)) continue;
    if (!readTextIfExists(path)?.includes(idOf(key))) continue;
    analyses.push(await workspace.analyze({ kind: "file", path }));
  }
  // A loose script may be all that reaches a library of the project file.
  const waiting = new Set(Object.keys(old.libraries).map(idOf));
  for (let id; (id = [...waiting].find((name) => workspace.them?.has(name)));) {
    waiting.delete(id);
    await workspace.them!.fetch(id);
  }
  return analyses;
}

/** The old entries that nothing has looked at, and that something may still need. */
function stillNeeded(old: Lock, fresh: Lock["libraries"]): Lock["libraries"] {
  const kept: Lock["libraries"] = {};
  function isNeeded(key: string, depth: number): boolean {
    if (Object.keys(fresh).some((other) => other !== key && idOf(other) === idOf(key))) {
      return key !== idOf(key) && !fresh[idOf(key)];
    }
    const { declaredBy } = old.libraries[key]!;
    const [before, now] = [old.libraries[declaredBy], fresh[declaredBy]];
    if (!before || depth === 0) return false;
    return now ? pinOf(now) === pinOf(before) : isNeeded(declaredBy, depth - 1);
  }
  const entries = Object.entries(old.libraries);
  for (const [key, entry] of entries) if (isNeeded(key, entries.length)) kept[key] = entry;
  return kept;
}

function factsOf({ ocaml, packages, libraries }: Lock): Map<string, string> {
  return new Map([
    ...ocaml ? [["OCaml", ocaml] as const] : [],
    ...Object.entries(packages ?? {}),
    ...Object.entries(libraries).map(([key, entry]) => [key, pinOf(entry)] as const),
  ]);
}

function describeChanges(old: Lock, next: Lock): string[] {
  const [before, after] = [factsOf(old), factsOf(next)];
  return [...new Set([...after.keys(), ...before.keys()])].flatMap((name) => {
    const [was, is] = [before.get(name), after.get(name)];
    if (was === is) return [];
    if (is === undefined) return [`Removed ${name}`];
    return [was === undefined ? `Added ${name} ${is}` : `Changed ${name} from ${was} to ${is}`];
  });
}

/**
 * Fetches each library anew and records its content in `dk.lock`, with the versions of the compiler
 * and the packages. With an entry, all that the entry does not reach stays as it is.
 */
export async function run(settings: Settings): Promise<number> {
  await using workspace = await openWorkspace(settings, { updateLock: true });
  const path = lockPathOf(workspace.project.dir);
  const old = readLock(path) ?? { libraries: {} };
  const { entry } = settings;
  const analyses = entry ? [await workspace.analyze(entry)] : await analyzeProject(workspace, old);
  const fetched = [...workspace.them?.fetched().values() ?? []];
  const fresh = Object.fromEntries(
    fetched.filter(({ ofProject }) => ofProject).map(({ key, entry }) => [key, entry]),
  );
  const used = analyses.flatMap(({ packages }) => packages.map((p) => [p.name, p.version]));
  const next: Lock = {
    ocaml: analyses[0]!.toolchain.version,
    packages: { ...entry && old.packages, ...Object.fromEntries(used) },
    libraries: { ...entry ? old.libraries : stillNeeded(old, fresh), ...fresh },
  };
  if (formatLock(next) === formatLock(old)) {
    log.info(`${path} is up to date`);
    return 0;
  }
  const changes = describeChanges(old, next);
  if (settings.locked) {
    throw new DkError(["dk.lock is not up to date", ...changes].join("\n  "), {
      hint: 'Run "dk Lock" without --locked',
    });
  }
  await changeLock({ path, dataHome: settings.dataHome }, () => next);
  for (const change of changes) log.info(change);
  log.info(`Wrote ${path}`);
  return 0;
}
