// The image of a program that cannot be linked statically, such as one that uses PostgreSQL's
// client, includes its shared libraries.

import { DkError } from "../../base/errors.ts";
import { statIfExists } from "../../base/files.ts";
import { basename, dirname } from "../../base/path.ts";
import type { Toolchain } from "../../toolchain/toolchain.ts";
import { CTools } from "../native/c_tools.ts";
import type { TarEntry } from "./write_tar.ts";

/** By ABI, where programs look for the dynamic loader. */
const LOADERS: Readonly<Record<string, string>> = {
  linux_x86_64: "lib64/ld-linux-x86-64.so.2",
  linux_arm64: "lib/ld-linux-aarch64.so.1",
};

/**
 * The layer with a toolchain's loader, some shared libraries, and all that those load in turn.
 *
 * @throws {DkError} If one cannot be found.
 */
export async function sharedLibrariesLayer(
  names: readonly string[],
  { toolchain, abi }: { toolchain: Toolchain; abi: string },
): Promise<TarEntry[]> {
  const tools = CTools.of(toolchain), loader = LOADERS[abi]!;
  // gcc also searches the machine's libraries, which would be incompatible with a root's.
  const folders = [...toolchain.folders("loaded"), ...await tools.libraryFolders()]
    .filter((folder) => !toolchain.root || folder.startsWith(Deno.realPathSync(toolchain.root)));
  const wanted = new Set([basename(loader), ...names]), files: TarEntry[] = [];
  for (const name of wanted) {
    const file = folders.map((folder) => `${folder}/${name}`).find(statIfExists);
    if (!file) throw new DkError(`Cannot find the shared library ${name}, which the image needs`);
    for (const needed of (await tools.needsOf(file, dirname(file))).libraries) wanted.add(needed);
    const path = name === basename(loader) ? loader : `usr/lib/${name}`;
    files.push({ path, content: Deno.readFileSync(file), mode: 0o755 });
  }
  return [...[`${dirname(loader)}/`, "usr/", "usr/lib/"].map((path) => ({ path })), ...files];
}
