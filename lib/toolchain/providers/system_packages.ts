import { assembleToolchain } from "../assemble_toolchain.ts";
import type { Toolchain, ToolchainRequest } from "../toolchain.ts";
import { installAptPackages } from "./apt_provider.ts";
import { addToRootOf } from "./release_provider.ts";

/**
 * Adds Debian packages to a toolchain, from the release whose C library it uses. Skips those that
 * the toolchain has or apt does not offer. The machine must have apt.
 *
 * @returns The toolchain that sees them.
 * @throws {Unavailable} If they cannot be fetched.
 */
export async function addSystemPackages(
  toolchain: Toolchain,
  names: readonly string[],
  request: ToolchainRequest,
): Promise<Toolchain> {
  const { root, release, compiler, prefersOpam } = toolchain;
  // A root that came from an Env archive is never changed.
  if (root) return release ? await addToRootOf(toolchain, names, request) : toolchain;
  await installAptPackages(toolchain, [...names], request);
  return assembleToolchain(compiler, request, { prefersOpam });
}
