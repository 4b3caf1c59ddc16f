import { DkError } from "../base/errors.ts";
import { listIfExists, readTextIfExists, statIfExists, writeAtomically } from "../base/files.ts";
import { sha256, sha256File } from "../base/hash.ts";
import { dirname, isInside, join } from "../base/path.ts";
import { sourceKindOf } from "../base/source_kinds.ts";

const MANIFEST = ".dkcodermeta";
const TAG = "dk-export-1";

/** Reads the hashes of exported files, by name. Version control may have changed the spacing. */
function readManifest(path: string): Map<string, string> {
  const text = readTextIfExists(path)?.trim() ?? "";
  const lines = text.startsWith(TAG) ? text.matchAll(/^([0-9a-f]{64}) +(.*\S)/gm) : [];
  return new Map([...lines].map(([, hash, name]) => [name!, hash!]));
}

function writeManifest(path: string, hashes: ReadonlyMap<string, string>): void {
  const lines = [...hashes].map(([name, hash]) => `${hash} ${name}\n`);
  writeAtomically(path, `${TAG}\n${lines.join("")}`);
}

function hashAt(path: string): string | undefined {
  const info = statIfExists(path);
  return info && (info.isFile ? sha256File(path) : "no file");
}

/** Tells whether Dune would find something to build in a folder. */
function holdsOcaml(dir: string): boolean {
  return listIfExists(dir).some(({ name, isDirectory }) =>
    isDirectory
      ? !/^[._]/.test(name) && holdsOcaml(join(dir, name))
      : name === "dune" || !!sourceKindOf(name)
  );
}

/**
 * Writes `files` into `dir`, replacing an earlier export. Only files that are unchanged since dk
 * wrote them are replaced or removed, and nothing is changed if any other file is in the way.
 *
 * @param otherwise What the user can do about a file in the way, beside removing it.
 * @returns Whether any of the files changed.
 * @throws {DkError} If a file that dk did not write, or that has been edited, is in the way.
 */
export function writeExport(
  dir: string,
  files: ReadonlyMap<string, string | Uint8Array>,
  { otherwise }: { otherwise: string },
): boolean {
  if (statIfExists(dir)?.isDirectory === false) {
    throw new DkError(`"${dir}" is not a folder`, { hint: `Remove it, or ${otherwise}` });
  }
  const manifest = join(dir, MANIFEST);
  const written = readManifest(manifest);
  if (written.size === 0 && holdsOcaml(dir)) {
    throw new DkError(`"${dir}" has OCaml of its own, which no ${MANIFEST} lists as an export`, {
      hint: `Empty the folder, or ${otherwise}`,
    });
  }
  const wanted = new Map([...files].map(([name, content]) => [name, sha256(content)]));
  const changes = [...new Set([...wanted.keys(), ...written.keys()])]
    .filter((name) => isInside(dir, join(dir, name)))
    .map((name) => ({ name, path: join(dir, name), found: hashAt(join(dir, name)) }))
    .filter(({ name, found }) => found !== wanted.get(name));
  const edited = changes.find(({ name, found }) => found && found !== written.get(name));
  if (edited) {
    throw new DkError(`"${edited.path}" is not as dk wrote it, so dk will not replace it`, {
      hint: `Remove the file, or ${otherwise}`,
    });
  }
  const isListed = written.size === wanted.size &&
    [...wanted].every(([name, hash]) => written.get(name) === hash);
  if (changes.length === 0 && isListed) return false;
  // If dk is killed below, each file matches the manifest or is already new, so a retry succeeds.
  if (written.size === 0) writeManifest(manifest, wanted);
  for (const { name, path } of changes) {
    const content = files.get(name);
    if (content !== undefined) writeAtomically(path, content);
    else {
      Deno.removeSync(path);
      if (listIfExists(dirname(path)).length === 0) Deno.removeSync(dirname(path));
    }
  }
  writeManifest(manifest, wanted);
  return changes.length > 0;
}
