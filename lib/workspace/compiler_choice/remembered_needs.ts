// A version need is found by a failed compilation, so it is cached to spare the next run that
// failure. It is valid only while its source still has the line that caused it. Otherwise the
// choice of compiler would depend on an old version of a script, and differ from that of a clean
// run.

import { checksum, readCacheFile, writeCacheFile } from "../../base/cache_file.ts";
import { areaOf } from "../../base/data_home.ts";
import { stampOf } from "../../base/stamp.ts";
import type { Settings } from "../settings.ts";
import type { VersionNeed } from "./version_need.ts";

const TAG = "dk-version-needs-1";

/** A need, and the stamp that its source had when the need was last seen to hold. */
type Remembered = VersionNeed & { stamp?: string };

function memoOf({ dataHome, entry, projectDir, args }: Settings): string {
  const key = entry?.kind === "file" ? entry : [projectDir, entry ?? args];
  return `${areaOf(dataHome, "memos")}/needs-${checksum(JSON.stringify(key))}`;
}

async function stillHolds({ path, code, stamp }: Remembered): Promise<boolean> {
  if (stampOf(path!).text === stamp) return true;
  const { linesOfCode, readSource } = await import("./source_lines.ts");
  return [...linesOfCode(readSource(path!)).values()].includes(code!);
}

/** The needs that earlier runs of the same entry found, as far as they still hold. */
export async function recallNeeds(settings: Settings): Promise<VersionNeed[]> {
  if (settings.preclean) return [];
  const needs = [];
  for (const need of readCacheFile<Remembered[]>(memoOf(settings), TAG) ?? []) {
    if (await stillHolds(need)) needs.push(need);
  }
  return needs;
}

/** Replaces the cached needs of an entry. Needs of adhoc and generated code are left out. */
export async function rememberNeeds(
  settings: Settings,
  needs: readonly VersionNeed[],
): Promise<void> {
  const kept: Remembered[] = [];
  for (const need of needs.filter(({ path, code }) => path && code)) {
    const { text, settled } = stampOf(need.path!);
    if (await stillHolds(need)) kept.push({ ...need, stamp: settled ? text : undefined });
  }
  writeCacheFile(memoOf(settings), TAG, kept);
}
