// A stamp stands for a file's content, so that an unchanged file need not be read again. It holds
// the change time (ctime), which no program can set back. A file can change twice within one tick
// of the file system's clock, so a stamp is trusted ("settled") only once that tick is surely over.

import { listIfExists, statIfExists } from "./files.ts";
import { isModuleFile } from "./source_kinds.ts";

/** The stamp of a path that does not exist. */
export const ABSENT = "absent";

// Deno gives the change time in whole seconds, and FAT keeps every time in steps of two.
const TICK_MS = 1050;
const COARSE_TICK_MS = 3000;
const FOLDER_NAME = /^[A-Za-z\x80-\uffff][\w\x80-\uffff]*$/;

/** A file's identity at one moment. */
export interface Stamp {
  /** Size, times and inode, or {@linkcode ABSENT}. */
  readonly text: string;
  /** Whether any later change is sure to give another text. */
  readonly settled: boolean;
  readonly size: number;
}

/**
 * Stamps the file or folder at `path`, following links. Take the stamp before reading the file.
 *
 * @param readSince If the file has been read already, a time before that read, in milliseconds.
 */
export function stampOf(path: string, readSince?: number): Stamp {
  const info = statIfExists(path);
  if (!info) return { text: ABSENT, settled: true, size: 0 };
  const modified = info.mtime?.getTime() ?? 0;
  const changed = info.ctime ? Math.floor(info.ctime.getTime() / 1000) * 1000 : modified;
  const tick = changed % 2000 === 0 && changed === modified ? COARSE_TICK_MS : TICK_MS;
  const now = Date.now();
  return {
    text: `${info.size}:${modified}:${changed}:${info.ino}`,
    settled: changed < (readSince ?? now) - tick || changed > now + tick,
    size: info.size,
  };
}

/**
 * One stamp for many files, which is quicker to check than theirs are. Any change to a file raises
 * the sum of the change times, and other files have other inodes.
 */
export interface JointStamp {
  /** Each path ends in a newline. */
  readonly paths: string;
  /** The sum of their change times, and that of their inodes' low 32 bits. */
  readonly sums: string;
}

/** The `sums` of a {@linkcode JointStamp}, from the texts of its files' stamps. */
export function sumsOf(stamps: readonly string[]): string {
  let times = 0, inodes = 0;
  for (const stamp of stamps) {
    const [, , changed, inode] = stamp.split(":");
    times += Number(changed);
    inodes += Number(inode) % 2 ** 32 || 0;
  }
  return `${times}:${inodes}`;
}

/**
 * The entries of a folder that could be modules, sorted. Folders end in a slash. `checker.c` has
 * the same rule.
 *
 * @param onLink Called if the answer depends on where a link leads, which the folder's stamp does
 * not cover.
 */
export function listModules(path: string, onLink?: () => void): string[] {
  return listIfExists(path).flatMap((entry) => {
    const { name } = entry;
    const isSource = isModuleFile(name);
    if (!isSource && !FOLDER_NAME.test(name)) return [];
    if (entry.isSymlink) onLink?.();
    const target = entry.isSymlink ? statIfExists(`${path}/${name}`) : entry;
    if (isSource) return target?.isFile ? [name] : [];
    return target?.isDirectory ? [`${name}/`] : [];
  });
}
