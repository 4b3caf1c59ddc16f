// The variables that tell a program where the data files of packages in dk's data home are. Without
// one, Bogue asks the caller's ocamlfind for its themes, and then downloads some.

import { statIfExists } from "../../base/files.ts";
import { dirname, isInside, resolve } from "../../base/path.ts";
import type { ToolchainRequest } from "../request.ts";
import type { Package } from "./package.ts";

type Context = Pick<ToolchainRequest, "dataHome" | "witness">;

/** The variables for any package in one findlib folder, except those that the caller has set. */
export function dataVariablesIn(
  root: string | undefined,
  { dataHome, witness }: Context,
): Record<string, string> {
  if (!root || !isInside(dataHome, root)) return {};
  const themes = resolve(root, "../share/bogue/themes");
  return statIfExists(themes) && !witness.env("BOGUE_DIR") ? { BOGUE_DIR: themes } : {};
}

/** The variables for a program that links these packages, except those that the caller has set. */
export function dataVariablesOf(
  packages: readonly Package[],
  context: Context,
): Record<string, string> {
  const dir = packages.find(({ name }) => name === "bogue")?.dir;
  return dataVariablesIn(dir && dirname(dir), context);
}
