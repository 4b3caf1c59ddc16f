import { packTar } from "modern-tar";

/** A file, folder or symbolic link in an archive. */
export interface TarEntry {
  /** Relative. A folder's ends with a slash. */
  path: string;
  content?: string | Uint8Array;
  /** Where a symbolic link points. */
  link?: string;
  /** 755 for a folder and 644 for a file, unless given. */
  mode?: number;
  /** The id of both its user and its group; root's unless given. */
  owner?: number;
}

/**
 * An archive of the entries in their order. Each is dated 1970, so that builds are reproducible.
 */
export function writeTar(entries: readonly TarEntry[]): Promise<Uint8Array> {
  return packTar(entries.map(({ path, content = "", link, mode, owner = 0 }) => {
    const body = typeof content === "string" ? new TextEncoder().encode(content) : content;
    const type = link ? "symlink" : path.endsWith("/") ? "directory" : "file";
    const header = {
      ...{ name: path, type, linkname: link, size: body.length, mtime: new Date(0) } as const,
      ...{ uid: owner, gid: owner, mode: mode ?? (type === "file" ? 0o644 : 0o755) },
    };
    return type === "file" ? { header, body } : { header };
  }));
}
