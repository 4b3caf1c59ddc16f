// Small file operations. The warm run imports this file, so it imports nothing.

/** Tells whether an error means that a path leads to nothing. */
export function isAbsent(error: unknown): boolean {
  return error instanceof Deno.errors.NotFound || error instanceof Deno.errors.NotADirectory ||
    error instanceof Deno.errors.FilesystemLoop;
}

/** Tells whether an error means that dk may not write there, as on a read-only file system. */
export function isReadOnly(error: unknown): boolean {
  return error instanceof Deno.errors.PermissionDenied ||
    (error instanceof Error && error.message.startsWith("Read-only file system"));
}

/**
 * Stats `path`, following links, or gives `undefined` if it does not exist. As with
 * `Sys.file_exists`, a path in a folder that may not be entered counts as absent.
 */
export function statIfExists(path: string): Deno.FileInfo | undefined {
  try {
    return Deno.statSync(path);
  } catch (error) {
    if (!isAbsent(error) && !(error instanceof Deno.errors.PermissionDenied)) throw error;
  }
}

function unlessAbsent<T>(path: string, action: (path: string) => T): T | undefined {
  try {
    return action(path);
  } catch (error) {
    const isHidden = error instanceof Deno.errors.PermissionDenied && !statIfExists(path);
    if (!isAbsent(error) && !isHidden) throw error;
  }
}

/** A file's bytes, or `undefined` if there is no such file. */
export function readIfExists(path: string): Uint8Array | undefined {
  return unlessAbsent(path, Deno.readFileSync);
}

/** Reads until `bytes` is full or the stream ends, and gives the part that was filled. */
export function readInto(
  stream: { readSync(bytes: Uint8Array): number | null },
  bytes: Uint8Array<ArrayBuffer>,
): Uint8Array<ArrayBuffer> {
  let filled = 0;
  for (let count; filled < bytes.length && (count = stream.readSync(bytes.subarray(filled)));) {
    filled += count;
  }
  return bytes.subarray(0, filled);
}

/** The bytes of a large file that nobody changes. `Deno.readFileSync` takes three times as long. */
export function readLarge(path: string): Uint8Array<ArrayBuffer> {
  using file = Deno.openSync(path);
  return readInto(file, new Uint8Array(file.statSync().size));
}

/** A file's text, or `undefined` if there is no such file. */
export function readTextIfExists(path: string): string | undefined {
  return unlessAbsent(path, Deno.readTextFileSync);
}

/** A folder's entries sorted by name, or none if there is no such folder. */
export function listIfExists(path: string): Deno.DirEntry[] {
  const entries = unlessAbsent(path, () => [...Deno.readDirSync(path)]) ?? [];
  return entries.sort((a, b) => a.name < b.name ? -1 : 1);
}

/** Removes a file or a whole folder, if it exists. */
export function removeIfExists(path: string): void {
  unlessAbsent(path, () => Deno.removeSync(path, { recursive: true }));
}

/** Makes the folder that `path` is in. */
export function makeParent(path: string): void {
  const separator = Deno.build.os === "windows" ? /[\\/][^\\/]*$/ : /\/[^/]*$/;
  const end = path.search(separator);
  if (end > 0) Deno.mkdirSync(path.slice(0, end), { recursive: true });
}

/** A name that no other process picks, for a temporary file or folder. */
export function uniqueName(): string {
  return `${Deno.pid}-${Math.random().toString(36).slice(2)}`;
}

/** Writes all of `bytes`. Unlike `Deno.writeFileSync`, it makes no copy of them. */
export function writeWhole(
  stream: { writeSync(bytes: Uint8Array): number },
  bytes: Uint8Array,
): void {
  while (bytes.length > 0) bytes = bytes.subarray(stream.writeSync(bytes));
}

/** Writes a file and its folders so that a reader sees the old content or the new, never a part. */
export function writeAtomically(
  path: string,
  data: string | Uint8Array | readonly Uint8Array[],
  options: { mode?: number } = {},
): void {
  const draft = `${path}.${uniqueName()}.tmp`;
  makeParent(path);
  try {
    {
      using file = Deno.openSync(draft, { createNew: true, write: true, ...options });
      const parts = [typeof data === "string" ? new TextEncoder().encode(data) : data].flat();
      for (const part of parts) writeWhole(file, part);
    }
    Deno.renameSync(draft, path);
  } catch (error) {
    removeIfExists(draft);
    throw error;
  }
}
