// Stubs may define a C function under a name that a C library also uses, as Cryptokit and OpenSSL
// do with SHA3_absorb. In one executable that is an error at best, and at worst one of them calls
// the other's function. So the stubs' clashing symbols are renamed.

import { sha256File } from "../../base/hash.ts";
import { basename } from "../../base/path.ts";
import { buildOnce } from "../build_once.ts";
import { readStaticLibrary } from "../static_library.ts";
import type { CTools } from "./c_tools.ts";

/** The archive of a package's stubs, or a copy of it that defines none of the `taken` symbols. */
export async function separateSymbols(
  archive: string,
  { taken, tools, dataHome }: { taken: ReadonlySet<string>; tools: CTools; dataHome: string },
): Promise<string> {
  const clashing = [...readStaticLibrary(archive).symbols]
    .filter((name) => /^[A-Za-z]\w*$/.test(name) && taken.has(name));
  if (clashing.length === 0) return archive;
  const file = basename(archive), stem = basename(archive, ".a").replace(/\W/g, "_");
  const inputs = [file, sha256File(archive), clashing, await tools.identity()];
  const product = { name: `renamed-${stem}`, inputs };
  const folder = await buildOnce(dataHome, product, async (out, work) => {
    const renames = clashing.map((name) => `--redefine-sym=${name}=${stem}_${name}`);
    await tools.run(["objcopy", "-D", ...renames, archive, `${out}/${file}`], work);
  });
  return `${folder}/${file}`;
}
