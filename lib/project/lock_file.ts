// `dk.lock` is JSON with sorted keys, one fact a line, and nothing that depends on the machine or
// the time, so a diff shows only what has changed.

import { areaOf } from "../base/data_home.ts";
import { DkError, messageOf } from "../base/errors.ts";
import { readTextIfExists, writeAtomically } from "../base/files.ts";
import { sha256 } from "../base/hash.ts";
import { isObject } from "../base/is_object.ts";
import { lock } from "../base/lock.ts";
import { join } from "../base/path.ts";

const VERSION = 1;

/** A library's source, its content, and the file or library that declares it. */
export type LockedLibrary =
  & ({ url: readonly string[]; sha256: string } | { git: string; rev: string; commit: string })
  & { declaredBy: string };

/** The content of `dk.lock`. */
export interface Lock {
  /** By library id. An id whose URLs depend on the ABI is followed by `@` and the ABI. */
  libraries: Record<string, LockedLibrary>;
  /** The compiler's version. Only `dk Lock` records it and the packages. */
  ocaml?: string;
  /** Versions by findlib name. */
  packages?: Record<string, string>;
  /** The scripts outside any library that `dk Lock` covers, by their paths from the project. */
  scripts?: string[];
}

/** The path of a project's lock file. */
export function lockPathOf(projectDir: string): string {
  return join(projectDir, "dk.lock");
}

/** The checksum or commit of an entry. */
export function pinOf(entry: LockedLibrary): string {
  return "git" in entry ? entry.commit : entry.sha256;
}

/** What is locked of a package: its version, or if it states none, the start of its hash. */
export function lockedVersionOf(item: { version: string; identity: string }): string {
  return item.version || `content ${item.identity.slice(0, 16)}`;
}

function isText(value: unknown, pattern = /^/): boolean {
  return typeof value === "string" && pattern.test(value);
}

function isEntry(entry: unknown): boolean {
  if (!isObject(entry) || !isText(entry.declaredBy)) return false;
  return "git" in entry
    ? isText(entry.git) && isText(entry.rev) &&
      isText(entry.commit, /^[0-9a-f]{40}([0-9a-f]{24})?$/)
    : Array.isArray(entry.url) && entry.url.every((url) => isText(url)) &&
      isText(entry.sha256, /^[0-9a-f]{64}$/);
}

function problemOf(json: unknown): string | undefined {
  if (!isObject(json) || json.version === undefined) return "it has no version";
  const { libraries, ocaml = "", packages = {}, scripts = [] } = json;
  if (!Array.isArray(scripts) || !scripts.every((path) => isText(path))) {
    return '"scripts" is malformed';
  }
  if (!isObject(libraries)) return '"libraries" is missing';
  const bad = Object.keys(libraries).find((id) => !isEntry(libraries[id]));
  if (bad !== undefined) return `the entry for ${bad} is malformed`;
  const versions = isObject(packages) ? [ocaml, ...Object.values(packages)] : [undefined];
  if (!versions.every((version) => isText(version))) return "a version is not a string";
}

/**
 * Reads a lock file, if there is one. A damaged one is never taken for an absent one, because new
 * content would then be accepted unseen.
 *
 * @throws {DkError} If it is damaged, or from a later dk.
 */
export function readLock(path: string): Lock | undefined {
  const text = readTextIfExists(path);
  if (text === undefined) return;
  let json, problem;
  try {
    json = JSON.parse(text.replace(/^\uFEFF/, ""));
  } catch (error) {
    problem = /^<{7}/m.test(text) ? "it holds a merge conflict" : messageOf(error);
  }
  if (json?.version !== undefined && json.version !== VERSION) {
    throw new DkError(
      `The lock file has version ${JSON.stringify(json.version)}; this dk knows ${VERSION}`,
      {
        location: path,
        hint: "Use a newer dk",
      },
    );
  }
  problem ??= problemOf(json);
  if (!problem) return json;
  throw new DkError(`The lock file is damaged: ${problem}`, {
    location: path,
    hint: 'Restore it from version control, or delete it and run "dk Lock"',
  });
}

function sorted<T>(record: Record<string, T>): Record<string, T> {
  return Object.fromEntries(Object.entries(record).sort(([a], [b]) => a < b ? -1 : 1));
}

/** The text of a lock file. */
export function formatLock({ libraries, ocaml, packages, scripts }: Lock): string {
  const json = {
    version: VERSION,
    ocaml,
    packages: packages && sorted(packages),
    scripts: scripts?.length ? [...new Set(scripts)].sort() : undefined,
    libraries: sorted(libraries),
  };
  return `${JSON.stringify(json, undefined, 2)}\n`;
}

/** Changes a lock file, or makes it, without losing what another dk writes at the same time. */
export async function changeLock(
  { path, dataHome }: { path: string; dataHome: string },
  change: (lock: Lock) => Lock,
): Promise<void> {
  const guard = `${areaOf(dataHome, "locks")}/project-${sha256(path).slice(0, 16)}.lock`;
  using _ = await lock(guard, { waitingFor: `another dk to write ${path}` });
  const before = readLock(path);
  const text = formatLock(change(before ?? { libraries: {} }));
  if (!before || text !== formatLock(before)) writeAtomically(path, text);
}
