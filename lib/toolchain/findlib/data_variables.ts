import { statIfExists } from "../../base/files.ts";
import { isInside, resolve } from "../../base/path.ts";
import type { ToolchainRequest } from "../request.ts";
import type { Package } from "./package.ts";

/**
 * The variables that tell a program where the data files of packages in dk's data home are, unless
 * the caller has set them. Without one, Bogue asks the caller's ocamlfind for its themes, and then
 * downloads some.
 */
export function dataVariablesOf(
  packages: readonly Package[],
  { dataHome, witness }: Pick<ToolchainRequest, "dataHome" | "witness">,
): Record<string, string> {
  const dir = packages.find(({ name }) => name === "bogue")?.dir;
  if (!dir || !isInside(dataHome, dir) || witness.env("BOGUE_DIR")) return {};
  const themes = resolve(dir, "../../share/bogue/themes");
  return statIfExists(themes) ? { BOGUE_DIR: themes } : {};
}
