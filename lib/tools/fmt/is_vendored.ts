import { globToRegExp } from "@std/path";
import { statIfExists } from "../../base/files.ts";
import { basename, dirname, isInside, join } from "../../base/path.ts";
import { headOf, parseSexps } from "../../dune/sexp.ts";

/** Tells whether a dune file inside `root` marks a folder above `path` as others' code, or as data. */
export function isVendored(path: string, root: string): boolean {
  for (let dir = dirname(path); dir !== root && isInside(root, dir); dir = dirname(dir)) {
    const file = join(dirname(dir), "dune");
    if (!statIfExists(file)?.isFile) continue;
    const patterns = parseSexps(Deno.readTextFileSync(file))
      .filter((stanza) => /^(vendored|data_only)_dirs$/.test(headOf(stanza) ?? ""))
      .flatMap(({ items }) => items.slice(1).flatMap(({ atom }) => atom ?? []));
    if (patterns.some((pattern) => globToRegExp(pattern).test(basename(dir)))) return true;
  }
  return false;
}
