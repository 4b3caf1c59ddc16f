import { DkError } from "../../base/errors.ts";
import { statIfExists } from "../../base/files.ts";
import { log } from "../../base/log.ts";
import type { Executable } from "../program.ts";
import { orError } from "../run_step.ts";
import { ExecutableLink, type ExecutableRequest } from "./link_native.ts";
import { loadsSharedLibraries } from "./static_limits.ts";

/** The shared libraries that every machine with glibc has. */
const SYSTEM_LIBRARY = /^(lib(c|m|rt|dl|util|pthread|gcc_s)\.so|ld-linux)/;

/**
 * How a native executable gets its C libraries.
 *
 * - `usual`: libc is linked dynamically, and the other libraries statically where possible.
 * - `static`: all are linked statically.
 * - `local`: as `usual`, but static if it would load a library that only the data home has.
 * - `portable`: static if that links and the program loads no code, and else as `usual`.
 */
export type Linkage = "usual" | "static" | "local" | "portable";

/**
 * Links an executable that needs nothing from the data home, by calling `link` once or twice.
 *
 * The machine may lack the shared libraries of the newer release that a compiler came from, or have
 * older ones. So such a compiler's executable is made static if it would load more than libc.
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
  const mayBeStatic = !wanted.loadsCode && !packages.some(({ name }) => loadsSharedLibraries(name));
  if (linkage === "portable") {
    const whole = mayBeStatic ? await orError(linkWith(true)) : undefined;
    if (whole instanceof DkError) log.debug(`${whole.message}\n${whole.output ?? ""}`);
    return whole && !(whole instanceof DkError) ? whole : await linkWith(false);
  }
  if (linkage === "usual" && !toolchain.root) return await linkWith(false);

  const usual = await orError(linkWith(false)), hasFailed = usual instanceof DkError;
  const isDoubtful = (name: string): boolean =>
    toolchain.root
      ? !SYSTEM_LIBRARY.test(name)
      : toolchain.folders("loaded").some((folder) => statIfExists(`${folder}/${name}`));
  const doubtful = hasFailed ? [] : usual.needs!.libraries.filter(isDoubtful);
  if (mayBeStatic && (hasFailed ? toolchain.root : doubtful.length > 0)) {
    const whole = await orError(linkWith(true));
    if (!(whole instanceof DkError)) return whole;
    if (hasFailed) throw whole;
    log.debug(`${whole.message}\n${whole.output ?? ""}`);
  }
  if (hasFailed) throw usual;
  if (doubtful.length > 0) {
    log.warn(`The executable starts only where the system has ${doubtful.join(", ")}`);
  }
  return usual;
}
