import { assembleToolchain, toolchainAt } from "../assemble_toolchain.ts";
import { installedCompilers } from "../installed_compilers.ts";
import type { Toolchain, ToolchainRequest } from "../toolchain.ts";
import { installAptPackages } from "./apt_provider.ts";
import { addToRelease } from "./release_provider.ts";
import { releaseNamed } from "./releases.ts";

/**
 * Adds to a toolchain those of some Debian packages that apt offers and it lacks, from the release
 * whose C library it uses. The machine must have apt.
 *
 * @returns The toolchain that sees them.
 * @throws {Unavailable} If they cannot be fetched.
 */
export async function addSystemPackages(
  toolchain: Toolchain,
  names: readonly string[],
  request: ToolchainRequest,
): Promise<Toolchain> {
  const { root, release, source, compiler, prefersOpam } = toolchain;
  if (!root) await installAptPackages(toolchain, [...names], request);
  else {
    await addToRelease(releaseNamed(release!)!, names, request);
    const { receipt } = [...installedCompilers(request)].find((each) => each.source === source)!;
    if (receipt.compiler!.root !== root) return await toolchainAt(receipt, request);
  }
  return assembleToolchain(compiler, request, { prefersOpam });
}
