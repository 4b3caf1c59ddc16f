import { DkError } from "../../base/errors.ts";
import { HOST_ABI } from "../../base/host.ts";
import { isObject } from "../../base/is_object.ts";
import { nearest } from "../../base/nearest.ts";
import { ABI_VARIABLE, replaceCredentials } from "../../base/url_text.ts";
import { libraryIdProblem } from "../../ids/library_id.ts";

/** An archive at any of several mirrors. */
export interface ArchiveSource {
  readonly url: readonly string[];
  /** The archive's checksum, if the declaration gives one. */
  readonly sha256?: string;
}

/** A branch, tag or commit of a repository. */
export interface GitSource {
  readonly git: string;
  readonly rev: string;
}

/** Where a Them library comes from. */
export type ThemSource = ArchiveSource | GitSource;

/** Gives the place of a value in a `"libraries"` section. */
export type Locate = (keys: string[]) => Promise<string>;

const SHAPES = 'Write { "url": "https://…" }, or { "git": "https://…", "rev": "v1.0" }';
const REVISION = /^(?![-+])[^\s:*?^~]+$/;

/** A location without the name and password that an http or https URL may hold. */
export function withoutSecrets(location: string): string {
  return replaceCredentials(location, "", { schemes: /https?$/i });
}

/** An archive's URL for this machine. */
export function withHostAbi(url: string): string {
  return url.replaceAll(ABI_VARIABLE, HOST_ABI);
}

/** The form of a source that may be shown and stored. */
export function publicForm(source: ThemSource): ThemSource {
  if ("git" in source) return { git: withoutSecrets(source.git), rev: source.rev };
  return { url: source.url.map(withoutSecrets) };
}

/** A source in words. */
export function describeSource(source: ThemSource): string {
  if ("git" in source) return `${withoutSecrets(source.git)} at ${source.rev}`;
  const checksum = source.sha256 ? ` with SHA-256 ${source.sha256}` : "";
  return source.url.map(withoutSecrets).join(" or ") + checksum;
}

/** Tells whether two sources name the same content. Mirror lists do if they share a URL. */
export function isSameSource(a: ThemSource, b: ThemSource): boolean {
  if ("git" in a || "git" in b) return describeSource(a) === describeSource(b);
  if (a.sha256 && b.sha256) return a.sha256 === b.sha256;
  return a.url.map(withoutSecrets).some((url) => b.url.map(withoutSecrets).includes(url));
}

/** Why `text` cannot be the URL of an archive, if it cannot. */
export function urlProblem(text: unknown): string | undefined {
  const protocol = typeof text === "string" ? URL.parse(withHostAbi(text))?.protocol : undefined;
  if (protocol === "https:" || protocol === "http:" || protocol === "file:") return;
  return `${withoutSecrets(JSON.stringify(text) ?? "nothing")} is not an https or file URL`;
}

/** The source that `json` describes, or the key at fault and what is wrong with it. */
function parseSource(json: unknown): ThemSource | [keys: string[], problem: string] {
  if (!isObject(json)) return [[], "it must be an object"];
  const known = "git" in json ? ["git", "rev"] : ["url", "sha256"];
  const stray = Object.keys(json).find((key) => !known.includes(key) && key !== "$comment");
  if (stray) {
    const near = nearest(stray, ["url", "sha256", "git", "rev"]);
    const advice = near ? `; did you mean "${near}"?` : "";
    return [[stray], `"${stray}" does not go with "${known[0]}"${advice}`];
  }
  const { url, sha256, git, rev } = json;
  if ("git" in json) {
    if (typeof git !== "string" || !/^[^-]/.test(git)) return [["git"], '"git" must be a URL'];
    if (typeof rev === "string" && REVISION.test(rev)) return { git, rev };
    return [[], '"rev" must name a branch, tag or commit'];
  }
  const urls = [url ?? []].flat();
  if (urls.length === 0) return [[], 'it needs "url" or "git"'];
  const problem = urls.map(urlProblem).find(Boolean);
  if (problem) return [["url"], problem];
  if (sha256 !== undefined && (typeof sha256 !== "string" || !/^[0-9a-f]{64}$/i.test(sha256))) {
    return [["sha256"], '"sha256" must be 64 hexadecimal digits'];
  }
  return { url: urls as string[], sha256: sha256?.toLowerCase() };
}

/**
 * Checks the `"libraries"` of a `dkproject.jsonc`, and gives its sources by library id.
 *
 * @throws {DkError} With the place of the first mistake.
 */
export async function parseSources(json: unknown, locate: Locate): Promise<[string, ThemSource][]> {
  if (json === undefined) return [];
  if (!isObject(json)) {
    throw new DkError('"libraries" must map library ids to sources', {
      location: await locate([]),
    });
  }
  const sources: [string, ThemSource][] = [];
  for (const [id, value] of Object.entries(json)) {
    if (id === "$comment") continue;
    const badId = libraryIdProblem(id);
    if (badId) {
      throw new DkError(`Invalid library id "${id}": ${badId}`, { location: await locate([id]) });
    }
    const source = parseSource(value);
    if (Array.isArray(source)) {
      throw new DkError(`Invalid source for ${id}: ${source[1]}`, {
        location: await locate([id, ...source[0]]),
        hint: SHAPES,
      });
    }
    sources.push([id, source]);
  }
  return sources;
}
