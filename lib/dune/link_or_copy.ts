import { isWhollyGranted } from "../base/env.ts";
import { listIfExists, statIfExists } from "../base/files.ts";

/**
 * Tells whether dk can create symbolic links. Windows requires a privilege for that, and Deno
 * requires unrestricted read and write permission.
 */
export function canLink(): boolean {
  return Deno.build.os !== "windows" && isWhollyGranted("read") && isWhollyGranted("write");
}

/** Makes `to` a link to a file or folder, or where that cannot be done, a copy of it. */
export function linkOrCopy(from: string, to: string): void {
  if (canLink()) return Deno.symlinkSync(from, to);
  const info = statIfExists(from);
  if (info?.isFile) return Deno.copyFileSync(from, to);
  if (!info?.isDirectory) return;
  Deno.mkdirSync(to);
  for (const { name } of listIfExists(from)) linkOrCopy(`${from}/${name}`, `${to}/${name}`);
}
