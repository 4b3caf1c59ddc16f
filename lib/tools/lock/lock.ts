import type { Analysis } from "../../analysis/analysis.ts";
import { DkError } from "../../base/errors.ts";
import { statIfExists } from "../../base/files.ts";
import { log } from "../../base/log.ts";
import { isInside, relative, resolve, toSlashes } from "../../base/path.ts";
import { listModules } from "../../base/stamp.ts";
import { isLibraryId, LOOSE_LIBRARY } from "../../ids/library_id.ts";
import { changeLock, formatLock, type Lock, lockPathOf } from "../../project/lock_file.ts";
import { contentVersionOf, NO_LOCK, pinOf, readLock } from "../../project/lock_file.ts";
import type { Entry, Settings } from "../../workspace/settings.ts";
import { openWorkspace, type Workspace } from "../../workspace/workspace.ts";

function idOf(key: string): string {
  return key.split("@")[0]!;
}

/** What was analysed, and which loose scripts of the project are among it. */
interface Survey {
  analyses: Analysis[];
  scripts: string[];
}

async function surveyEntry(workspace: Workspace, entry: Entry, old: Lock): Promise<Survey> {
  const analysis = await workspace.analyze(entry);
  const { library, implementation } = analysis.entries[0]!;
  const dir = Deno.realPathSync(workspace.project.dir), path = implementation?.path;
  const isLoose = entry.kind === "file" && library === LOOSE_LIBRARY && path && isInside(dir, path);
  const scripts = [
    ...old.builds[0]?.scripts ?? [],
    ...isLoose ? [toSlashes(relative(dir, path))] : [],
  ];
  return { analyses: [analysis], scripts };
}

/**
 * Analyses the project's libraries and the loose scripts that the lock file names. A project
 * without libraries consists of the scripts at its top.
 */
async function surveyProject(workspace: Workspace, old: Lock): Promise<Survey> {
  const { dir } = workspace.project;
  const whole = await workspace.analyze(undefined);
  const survey: Survey = { analyses: [whole], scripts: [] };
  const declarers = Object.entries(old.libraries)
    .filter(([key]) => !workspace.them?.has(idOf(key)))
    .map(([, { declaredBy }]) => declaredBy)
    .filter((name) => name !== "dkproject.jsonc" && !isLibraryId(name));
  const named = new Set([...old.builds[0]?.scripts ?? [], ...declarers]);
  const found = whole.entries.length > 0 ? [] : listModules(dir).filter((n) => n.endsWith(".ml"));
  const analysed = new Set(whole.units.map(({ implementation }) => implementation?.path));
  for (const script of new Set([...named, ...found])) {
    const path = resolve(dir, script);
    if (!isInside(dir, path) || analysed.has(path) || !statIfExists(path)?.isFile) continue;
    try {
      survey.analyses.push(await workspace.analyze({ kind: "file", path }));
      survey.scripts.push(script);
    } catch (error) {
      if (named.has(script) || !(error instanceof DkError)) throw error;
      log.warn(`${script} is not locked: ${error.message}`);
    }
  }
  // Another loose script may be all that reaches a library of the project file.
  const waiting = new Set(Object.keys(old.libraries).map(idOf));
  for (let id; (id = [...waiting].find((name) => workspace.them?.has(name)));) {
    waiting.delete(id);
    await workspace.them!.fetch(id);
  }
  return survey;
}

/** The old entries for other ABIs, and those of unchanged libraries that were not analysed. */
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

function factsOf({ builds: [own], libraries }: Lock): Map<string, string> {
  return new Map([
    ...own ? [["OCaml", own.ocaml.version] as const] : [],
    ...Object.entries(own?.packages ?? {}).map(([name, { version }]) => [name, version] as const),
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
  const old = readLock(path) ?? NO_LOCK;
  const { entry } = settings;
  const { analyses, scripts } =
    await (entry ? surveyEntry(workspace, entry, old) : surveyProject(workspace, old));
  const fetched = [...workspace.them?.fetched().values() ?? []];
  const fresh = Object.fromEntries(
    fetched.filter(({ ofProject }) => ofProject).map(({ key, entry }) => [key, entry]),
  );
  const used = analyses.flatMap(({ packages }) =>
    packages.map((p) => [p.name, { version: p.version || contentVersionOf(p), source: "path" }])
  );
  const next: Lock = {
    version: 1,
    builds: [{
      ocaml: { version: analyses[0]!.toolchain.version, source: "path" },
      packages: { ...entry && old.builds[0]?.packages, ...Object.fromEntries(used) },
      scripts,
    }],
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
