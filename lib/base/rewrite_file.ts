import { statIfExists, writeAtomically } from "./files.ts";

/**
 * Atomically replaces the content of one of the user's files, or creates it. The file keeps its
 * mode. A symbolic link stays and its target is written, unless `followsLink` is false.
 */
export function rewriteFile(
  path: string,
  data: string | Uint8Array,
  { followsLink = true }: { followsLink?: boolean } = {},
): void {
  const before = statIfExists(path), mode = before?.mode ?? undefined;
  const target = before && followsLink ? Deno.realPathSync(path) : path;
  writeAtomically(target, data, { mode });
  // The umask may have cleared bits of the new file's mode.
  if (mode !== undefined && Deno.build.os !== "windows") Deno.chmodSync(target, mode);
}
