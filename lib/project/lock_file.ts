// `dk.lock` is JSON with sorted keys, one fact a line, and nothing that depends on the machine or
// the time, so a diff shows only what has changed.

import { areaOf } from "../base/data_home.ts";
import { DkError, messageOf } from "../base/errors.ts";
import { readTextIfExists, writeAtomically } from "../base/files.ts";
import { sha256 } from "../base/hash.ts";
import { isObject } from "../base/is_object.ts";
import { lock } from "../base/lock.ts";
import { join } from "../base/path.ts";
import { satisfies } from "../base/versions.ts";

const VERSIONS = [1, 2];

/** A library's source, its content, and the file or library that declares it. */
export type LockedLibrary =
  & ({ url: readonly string[]; sha256: string } | { git: string; rev: string; commit: string })
  & { declaredBy: string };

/** An exact version, and who built it, such as `debian:trixie` or `opam`. */
export interface LockedVersion {
  version: string;
  source: string;
}

/** A compiler, and the packages that are used with it. */
export interface LockedBuild {
  ocaml: LockedVersion;
  /** By findlib name. */
  packages: Record<string, LockedVersion>;
  /** The scripts that were individually locked to this build, by path relative to the project. */
  scripts: string[];
}

/** The content of `dk.lock`. */
export interface Lock {
  /**
   * Version 2 makes dk use the locked compiler and packages. Version 1 records no sources, so dk
   * only reports differences from it.
   */
  version: 1 | 2;
  /** The first build is the project's own. Only `dk Lock` records builds. */
  builds: LockedBuild[];
  /** By library id. An id whose URLs depend on the ABI is followed by `@` and the ABI. */
  libraries: Record<string, LockedLibrary>;
}

/** The JSON form of a build in a lock file. `V` is how a version is written. */
interface Stored<V> {
  ocaml?: V;
  packages?: Record<string, V>;
  scripts?: string[];
  otherCompilers?: Stored<V>[];
}

/** The lock of a project that has no lock file. */
export const NO_LOCK: Lock = { version: 1, builds: [], libraries: {} };

/** The path of a project's lock file. */
export function lockPathOf(projectDir: string): string {
  return join(projectDir, "dk.lock");
}

/** The checksum or commit of an entry. */
export function pinOf(entry: LockedLibrary): string {
  return "git" in entry ? entry.commit : entry.sha256;
}

/** A substitute version for a package that declares none: the start of its content hash. */
export function contentVersionOf({ identity }: { identity: string }): string {
  return `content ${identity.slice(0, 16)}`;
}

/**
 * The locked build for a script. Of the builds whose compiler `pin` allows, this is the one that
 * lists the script, or else the first, which is normally the project's own.
 */
export function buildFor(
  { builds }: Lock,
  { script, pin }: { script?: string; pin?: string },
): LockedBuild | undefined {
  const allowed = builds.filter(({ ocaml }) => satisfies(ocaml.version, pin));
  return allowed.find(({ scripts }) => scripts.includes(script!)) ?? allowed[0];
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

function problemOfBuild(
  build: unknown,
  isVersion: (value: unknown) => boolean,
): string | undefined {
  if (!isObject(build)) return '"otherCompilers" is malformed';
  const { ocaml, packages = {}, scripts = [] } = build;
  if (!Array.isArray(scripts) || !scripts.every((path) => isText(path))) {
    return '"scripts" is malformed';
  }
  if (!isVersion(ocaml)) return 'the version of "ocaml" is malformed';
  if (!isObject(packages)) return '"packages" is malformed';
  const bad = Object.keys(packages).find((name) => !isVersion(packages[name]));
  if (bad !== undefined) return `the version of ${bad} is malformed`;
}

function isSourced(value: unknown): boolean {
  return isObject(value) && isText(value.version, /./) && isText(value.source, /^[\w:-]+$/);
}

function problemOf(json: unknown): string | undefined {
  if (!isObject(json) || json.version === undefined) return "it has no version";
  const { libraries, otherCompilers = [] } = json;
  if (!isObject(libraries)) return '"libraries" is missing';
  const bad = Object.keys(libraries).find((id) => !isEntry(libraries[id]));
  if (bad !== undefined) return `the entry for ${bad} is malformed`;
  if (json.version === 1) return problemOfBuild({ ocaml: "", ...json }, isText);
  if (!Array.isArray(otherCompilers)) return '"otherCompilers" is malformed';
  const builds = [json, ...otherCompilers];
  return builds.map((build) => problemOfBuild(build, isSourced)).find(Boolean) ??
    (builds.every(({ ocaml }) => /^\d+\.\d+\.\d+([+~][\w.+~-]*)?$/.test(ocaml.version))
      ? undefined
      : 'the version of "ocaml" is malformed');
}

function mapValues<A, B>(record: Record<string, A>, change: (value: A) => B): Record<string, B> {
  const entries = Object.entries(record).sort(([a], [b]) => a < b ? -1 : 1);
  return Object.fromEntries(entries.map(([key, value]) => [key, change(value)]));
}

function buildsOf(stored: Stored<string | LockedVersion>, version: Lock["version"]): LockedBuild[] {
  const sourced = (value: string | LockedVersion): LockedVersion =>
    typeof value === "string" ? { version: value, source: "path" } : value;
  const others = version === 2 && stored.otherCompilers || [];
  return [stored, ...others].filter(({ ocaml, scripts }) => ocaml ?? scripts)
    .map(({ ocaml = "", packages = {}, scripts = [] }) => ({
      ocaml: sourced(ocaml),
      packages: mapValues(packages, sourced),
      scripts,
    }));
}

/**
 * Reads a lock file, if there is one. A damaged file is never treated as absent, because changed
 * content would then be accepted without a check.
 *
 * @throws {DkError} If the file is damaged, or from a later dk.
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
  if (json?.version !== undefined && !VERSIONS.includes(json.version)) {
    throw new DkError(
      `The lock file has version ${JSON.stringify(json.version)}; this dk knows ${
        VERSIONS.join(" and ")
      }`,
      {
        location: path,
        hint: "Use a newer dk",
      },
    );
  }
  problem ??= problemOf(json);
  if (!problem) {
    return {
      version: json.version,
      builds: buildsOf(json, json.version),
      libraries: json.libraries,
    };
  }
  throw new DkError(`The lock file is damaged: ${problem}`, {
    location: path,
    hint: 'Restore it from version control, or delete it and run "dk Lock"',
  });
}

/** The text of a lock file. */
export function formatLock({ version, builds, libraries }: Lock): string {
  const written = (each: LockedVersion): string | LockedVersion =>
    version === 1 ? each.version : { version: each.version, source: each.source };
  const [own, ...others] = builds.map(({ ocaml, packages, scripts }) => ({
    ocaml: written(ocaml) || undefined,
    packages: mapValues(packages, written),
    scripts: scripts.length > 0 ? [...new Set(scripts)].sort() : undefined,
  }));
  const json = {
    version,
    ...own,
    otherCompilers: others.length > 0 ? others : undefined,
    libraries: mapValues(libraries, (library) => library),
  };
  return `${JSON.stringify(json, undefined, 2)}\n`;
}

/** Updates or creates a lock file, under a file lock so that no other dk's update is lost. */
export async function changeLock(
  { path, dataHome }: { path: string; dataHome: string },
  change: (lock: Lock) => Lock,
): Promise<void> {
  const guard = `${areaOf(dataHome, "locks")}/project-${sha256(path).slice(0, 16)}.lock`;
  using _ = await lock(guard, { waitingFor: `another dk to write ${path}` });
  const before = readLock(path);
  const text = formatLock(change(before ?? NO_LOCK));
  if (!before || text !== formatLock(before)) writeAtomically(path, text);
}
