// A cache file is a line with a checksum, then JSON. Damage of any kind, or another tag, makes the
// file count as absent, so a reader never sees content that no writer wrote.

import { isReadOnly, readTextIfExists, writeAtomically } from "./files.ts";

/** A quick 64-bit checksum in hexadecimal. It detects accidents, not tampering. */
export function checksum(text: string): string {
  let low = 0x811c9dc5, high = text.length;
  for (let i = 0; i < text.length; i++) {
    low = Math.imul(low ^ text.charCodeAt(i), 0x01000193);
    high = (Math.imul(high, 31) + low) | 0;
  }
  return (low >>> 0).toString(16).padStart(8, "0") + (high >>> 0).toString(16).padStart(8, "0");
}

/** Reads what {@linkcode writeCacheFile} wrote under the same one-line `tag`, if it is intact. */
export function readCacheFile<T>(path: string, tag: string): T | undefined {
  const text = readTextIfExists(path) ?? "";
  const end = text.indexOf("\n");
  const json = text.slice(end + 1);
  return text.slice(0, end) === `${tag} ${checksum(json)}` ? JSON.parse(json) : undefined;
}

/**
 * Writes a cache file. In a read-only data home it does nothing, since the file only saves time.
 */
export function writeIfPossible(path: string, text: string): void {
  try {
    writeAtomically(path, text);
  } catch (error) {
    if (!isReadOnly(error)) throw error;
  }
}

/** Stores a JSON value atomically under a `tag` that names its format and version. */
export function writeCacheFile(path: string, tag: string, value: unknown): void {
  const json = JSON.stringify(value);
  writeIfPossible(path, `${tag} ${checksum(json)}\n${json}`);
}
