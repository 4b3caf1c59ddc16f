import { type Outline, OUTLINE_TAG } from "../analysis/syntax/outline.ts";
import { checksum } from "../base/cache_file.ts";
import { areaOf } from "../base/data_home.ts";
import { Memo } from "../base/memo.ts";
import { codeIdentity } from "../base/own_code.ts";
import { SUBSTITUTES } from "../bundled/manifest.ts";

/** The names whose mention an outline reports, since they decide whether a substitute is needed. */
export const WATCHED_NAMES: ReadonlySet<string> = new Set(
  SUBSTITUTES.flatMap(({ members = [] }) => members),
);

/** The cached outlines of the sources that runs from the folder `place` have read. */
export function openOutlineMemo(dataHome: string, place: string): Memo<Outline> {
  const compatibility = checksum(codeIdentity(["analysis/syntax"]) + [...WATCHED_NAMES].join());
  const path = `${areaOf(dataHome, "memos")}/${checksum(place)}.outlines`;
  return new Memo(path, `dk-${OUTLINE_TAG}-${compatibility}`);
}
