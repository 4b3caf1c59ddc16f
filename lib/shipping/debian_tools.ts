import { getEnv } from "../base/env.ts";
import { listIfExists } from "../base/files.ts";
import { findProgram, foldersOf } from "../toolchain/compiler.ts";
import { installDebianPackages } from "../toolchain/install_tool.ts";
import type { ToolchainRequest } from "../toolchain/toolchain.ts";

/** The folders in which the programs that are unpacked in `root` find their shared libraries. */
export function loaderPathOf(root: string): string {
  return [`${root}/usr/lib`, `${root}/lib`].flatMap((lib) =>
    listIfExists(lib).filter(({ name }) => /-linux-gnu\w*$/.test(name))
      .map(({ name }) => `${lib}/${name}`)
  ).join(":");
}

/**
 * The environment variables that put some programs on `PATH`. `programs` maps each to its Debian
 * package, which is unpacked into the data home if the machine lacks the program.
 */
export async function environmentWith(
  programs: Readonly<Record<string, string>>,
  request: ToolchainRequest,
): Promise<Record<string, string>> {
  const path = foldersOf(getEnv("PATH"));
  const missing = Object.entries(programs).filter(([name]) => !findProgram(name, path));
  if (missing.length === 0) return {};
  const root = await installDebianPackages(missing.map(([, name]) => name), request);
  const loaded = loaderPathOf(root);
  return {
    PATH: [`${root}/usr/bin`, `${root}/bin`, ...path].join(":"),
    ...loaded && { LD_LIBRARY_PATH: loaded },
  };
}
