import { DkError } from "../../base/errors.ts";
import { statIfExists } from "../../base/files.ts";
import { log } from "../../base/log.ts";
import type { Executable } from "../program.ts";
import { ExecutableLink, type ExecutableRequest } from "./link_native.ts";
import { loadsSharedLibraries } from "./static_limits.ts";

/**
 * How a native executable gets its C libraries.
 *
 * - `usual`: it loads the machine's C library, and holds the others where they allow it.
 * - `static`: it holds them all.
 * - `local`: as `usual`, but static if it would load a library that only the data home has.
 */
export type Linkage = "usual" | "static" | "local";

/**
 * Links an executable that needs nothing from the data home, by calling `link` once or twice. With
 * a compiler from a newer release, the usual executable is static wherever it can be, since the
 * machine may lack the shared libraries of that release.
 */
export async function linkAs(
  linkage: Linkage,
  wanted: Omit<ExecutableRequest, "isStatic">,
  link: (how: ExecutableLink) => Promise<Executable>,
): Promise<Executable> {
  const { toolchain, packages } = wanted;
  const linkWith = async (isStatic: boolean): Promise<Executable> =>
    await link(await ExecutableLink.open({ ...wanted, isStatic }));
  if (linkage === "static") return await linkWith(true);
  async function tryStatic(): Promise<Executable | undefined> {
    if (wanted.loadsCode || packages.some(({ name }) => loadsSharedLibraries(name))) return;
    try {
      return await linkWith(true);
    } catch (error) {
      if (!(error instanceof DkError)) throw error;
      log.debug(`cannot link statically: ${error.message}\n${error.output ?? ""}`);
    }
  }
  if (toolchain.root) return await tryStatic() ?? await linkWith(false);
  const usual = await linkWith(false);
  const unpacked = usual.needs!.libraries.find((name) =>
    toolchain.folders("loaded").some((folder) => statIfExists(`${folder}/${name}`))
  );
  if (linkage === "usual" || !unpacked) return usual;
  const whole = await tryStatic();
  if (!whole) log.warn(`The executable needs ${unpacked}, which you must install on this machine`);
  return whole ?? usual;
}
