import { DkError } from "../../base/errors.ts";
import { sha256 } from "../../base/hash.ts";
import { capture, type Finished } from "../../base/process.ts";
import type { CLibraries } from "../../toolchain/ensure_c_libraries.ts";
import { debianCandidatesFor } from "../../toolchain/programs/c_library_names.ts";
import { isSystemLibrary } from "../../toolchain/programs/system_libraries.ts";
import { Unavailable } from "../../toolchain/providers/client.ts";
import type { Toolchain, ToolchainRequest } from "../../toolchain/toolchain.ts";
import { environmentWith } from "../debian_tools.ts";

/** A toolchain for another processor, with a way to add Debian packages to its root. */
export interface GrowingToolchain {
  toolchain: Toolchain;
  addPackages(names: readonly string[]): Promise<Toolchain>;
  request: ToolchainRequest;
}

/**
 * The flags for C libraries in the root of another processor, by their names in pkg-config. Those
 * that are missing are installed.
 *
 * @throws {DkError} If a library can be neither found nor installed.
 */
export async function nativeCLibraries(
  names: readonly string[],
  { toolchain, addPackages, request }: GrowingToolchain,
): Promise<CLibraries> {
  const described = [...new Set(names)].filter((name) => !isSystemLibrary(name));
  const triplet = toolchain.config.c_compiler!.replace(/-gcc.*/, "");
  const env = {
    ...described.length > 0 && await environmentWith({ pkgconf: "pkgconf-bin" }, request),
    PKG_CONFIG_PATH: "",
    PKG_CONFIG_SYSROOT_DIR: "",
    PKG_CONFIG_LIBDIR: [`lib/${triplet}`, "lib", "share"]
      .map((folder) => `${toolchain.root}/usr/${folder}/pkgconfig`).join(":"),
  };
  const ask = (option: string, libraries: readonly string[]): Promise<Finished> =>
    capture({ program: "pkgconf", args: [option, "--", ...libraries], env });
  for (const name of described) {
    const candidates = debianCandidatesFor(name);
    let failure: Unavailable | undefined;
    while (!(await ask("--exists", [name])).success) {
      if (candidates.length === 0) {
        const { output } = failure ?? {},
          message = `Cannot get the C library "${name}" for ${triplet}`;
        throw new DkError(message, { output });
      }
      await addPackages(candidates.splice(0, 1)).catch((error) => {
        if (!(error instanceof Unavailable)) throw error;
        failure = error;
      });
    }
  }
  async function words(option: string): Promise<string[]> {
    const text = described.length > 0 ? (await ask(option, described)).stdout : "";
    return (text.match(/(?:\\[^]|[^\s\\])+/g) ?? []).map((word) => word.replace(/\\([^])/g, "$1"));
  }
  const compileFlags = await words("--cflags");
  const linkFlags = [
    ...await words("--libs"),
    ...names.filter(isSystemLibrary).map((n) => `-l${n}`),
  ];
  const identity = sha256(JSON.stringify([await words("--modversion"), compileFlags, linkFlags]));
  // The static flags are the same, as the static link itself adds the libraries' dependencies.
  return { toolchain, compileFlags, linkFlags, staticLinkFlags: linkFlags, identity };
}
