// dk can be updated in place with no change of version, as by `git pull`. So a cached result that
// dk's own code computed must depend on that code's files.

import { checksum } from "./cache_file.ts";
import { listIfExists } from "./files.ts";
import { stampOf } from "./stamp.ts";
import { VERSION } from "./version.ts";

/** How dk was installed. A bundle is all of dk in one JavaScript file. */
export type Form = "sources" | "bundle" | "compiled" | "served";

/** The form of the dk that is running. */
export const FORM: Form = Deno.build.standalone
  ? "compiled"
  : !import.meta.url.startsWith("file:")
  ? "served"
  : import.meta.url.endsWith("/own_code.ts")
  ? "sources"
  : "bundle";

function filesUnder(dir: string): string[] {
  return listIfExists(dir).flatMap(({ name, isDirectory }) =>
    isDirectory ? filesUnder(`${dir}/${name}`) : `${dir}/${name}`
  );
}

/**
 * The files that hold the code of some folders of `lib/`, or none if Deno denies reading them. A dk
 * that runs from a URL has none, and is identified by its version.
 */
export function ownFiles(folders: readonly string[]): string[] {
  if (FORM === "served") return [];
  const place = FORM === "compiled"
    ? Deno.execPath()
    : FORM === "bundle"
    ? import.meta.filename!
    : import.meta.dirname!.slice(0, -"/base".length);
  if (Deno.permissions.querySync({ name: "read", path: place }).state !== "granted") return [];
  return FORM === "sources" ? folders.flatMap((dir) => filesUnder(`${place}/${dir}`)) : [place];
}

/**
 * A short text that changes whenever the code in some folders of `lib/` does. Use it in place of
 * the version to key a cache.
 *
 * @param hashOf Gives a file's hash, and makes the text the same for equal code on any machine.
 * Without it the text comes from stamps, which is quicker and holds for this installation alone.
 */
export function codeIdentity(
  folders: readonly string[],
  hashOf?: (path: string) => string | undefined,
): string {
  // An executable is too large to hash, and is replaced only by a release.
  const files = hashOf && FORM === "compiled" ? [] : ownFiles(folders);
  return `${VERSION}+${checksum(files.map((path) => hashOf?.(path) ?? stampOf(path).text).join())}`;
}
