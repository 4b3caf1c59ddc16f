import { statIfExists } from "../../base/files.ts";
import { basename, dirname, isInside, join } from "../../base/path.ts";
import { isInSet } from "../../dune/name_set.ts";
import { headOf, parseSexps } from "../../dune/sexp.ts";

/** Tells whether a dune file inside `root` marks a folder above `path` as vendored or data-only. */
export function isVendored(path: string, root: string): boolean {
  for (let dir = dirname(path); dir !== root && isInside(root, dir); dir = dirname(dir)) {
    const file = join(dirname(dir), "dune");
    if (!statIfExists(file)?.isFile) continue;
    const isListed = parseSexps(Deno.readTextFileSync(file)).some((stanza) =>
      /^(vendored|data_only)_dirs$/.test(headOf(stanza) ?? "") &&
      isInSet(stanza.items.slice(1), { name: basename(dir), isStandard: false })
    );
    if (isListed) return true;
  }
  return false;
}
