import { DkError } from "../../base/errors.ts";
import { log } from "../../base/log.ts";
import { changeLock, formatLock, type Lock, lockPathOf } from "../../project/lock_file.ts";
import { NO_LOCK, pinOf, readLock } from "../../project/lock_file.ts";
import type { Settings } from "../../workspace/settings.ts";
import { openWorkspace } from "../../workspace/workspace.ts";
import { idOf, Survey } from "./survey.ts";

/**
 * The old library entries to keep although they were not fetched now: those for other ABIs, and
 * those declared by an unchanged library that was not analysed.
 */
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

function factsOf({ version, builds, libraries }: Lock): Map<string, string> {
  const facts = new Map<string, string>();
  for (const [i, { ocaml, packages, scripts }] of builds.entries()) {
    const user = i === 0 ? "" : ` (for ${scripts.toSorted()[0]})`;
    for (const [name, each] of [["OCaml", ocaml] as const, ...Object.entries(packages)]) {
      const isSourced = version === 2 && each.source !== "ocaml";
      facts.set(name + user, isSourced ? `${each.version} (${each.source})` : each.version);
    }
  }
  for (const [key, entry] of Object.entries(libraries)) facts.set(key, pinOf(entry));
  return facts;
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

async function write(path: string, next: Lock, settings: Settings): Promise<void> {
  const old = readLock(path) ?? NO_LOCK;
  // Under --locked, a lock in format 1 passes if its versions are right, and needs no upgrade.
  const comparable = settings.locked && old.version === 1 ? asVersion1(next, old) : next;
  if (formatLock(comparable) === formatLock(old)) return log.info(`${path} is up to date`);
  const changes = describeChanges(old, comparable);
  if (settings.locked) {
    throw new DkError(["dk.lock is not up to date", ...changes].join("\n  "), {
      hint: 'Run "dk Lock" without --locked',
    });
  }
  await changeLock({ path, dataHome: settings.dataHome }, () => next);
  for (const change of changes) log.info(change);
  log.info(`Wrote ${path}`);
}

/**
 * Converts a lock to format 1, for comparison with `old`. That format lists no rewriters, and has a
 * hash as the version of a package whose META has none.
 */
function asVersion1(next: Lock, old: Lock): Lock {
  const before = old.builds[0]?.packages ?? {};
  const builds = next.builds.map((build) => ({
    ...build,
    packages: Object.fromEntries(
      Object.entries(build.packages).flatMap(([name, each]) => {
        if ("isLinked" in each && !each.isLinked) return [];
        const isSame = "content" in each && each.content === before[name]?.version;
        return [[name, isSame ? before[name]! : each]];
      }),
    ),
  }));
  return { ...next, version: 1, builds };
}

/**
 * Fetches each library again and records its hash in `dk.lock`, with the version and source of the
 * compiler and of each package. Given an entry, it leaves alone whatever the entry does not use.
 */
export async function run(settings: Settings): Promise<number> {
  await using workspace = await openWorkspace(settings, { updateLock: true });
  const { entry } = settings, path = lockPathOf(workspace.project.dir);
  const old = readLock(path) ?? NO_LOCK;
  // A script takes its versions from the project that contains it, so they go in that project's
  // lock.
  const deciding = workspace.compiler.project ?? workspace.project;
  const versionsPath = lockPathOf(deciding.dir), oldVersions = readLock(versionsPath) ?? NO_LOCK;
  const survey = new Survey(workspace, { dir: deciding.dir, old: oldVersions });
  const builds = survey.withGenerators(await (entry ? survey.ofEntry(entry) : survey.ofProject()));
  const fetched = [...workspace.them?.fetched().values() ?? []];
  const fresh = Object.fromEntries(
    fetched.filter(({ ofProject }) => ofProject).map(({ key, entry }) => [key, entry]),
  );
  const libraries = { ...entry ? old.libraries : stillNeeded(old, fresh), ...fresh };
  if (versionsPath === path) await write(path, { version: 2, builds, libraries }, settings);
  else {
    await write(versionsPath, { ...oldVersions, version: 2, builds }, settings);
    if (Object.keys(fresh).length > 0) await write(path, { ...old, libraries }, settings);
  }
  return 0;
}
