import { DkError } from "../base/errors.ts";
import { listIfExists } from "../base/files.ts";
import { fetchDebianSource } from "../toolchain/install_tool.ts";
import { debianPackageOf } from "../toolchain/provider_names.ts";
import type { Package, ToolchainRequest } from "../toolchain/toolchain.ts";
import { buildOnce } from "./build_once.ts";
import { runStep } from "./run_step.ts";

/**
 * The folder of a package's sources, from Debian, unpacked on first use. Throws a `DkError` if they
 * are of another version than the installed one, whose OCaml side might not agree with them.
 */
export async function openPackageSources(pkg: Package, request: ToolchainRequest): Promise<string> {
  const debian = debianPackageOf(pkg.name);
  if (!debian) {
    throw new DkError(`The package ${pkg.name} has C stubs, and dk knows no source for them`);
  }
  const fetched = await fetchDebianSource(debian, request);
  const archive = listIfExists(fetched).find(({ name }) => /\.orig\.tar\.\w+$/.test(name))?.name;
  const version = archive && /_(.+)\.orig/.exec(archive)![1]!.replace(/[+~.](dfsg|ds).*/, "");
  if (version !== pkg.version.replace(/^v/, "")) {
    throw new DkError(
      `The package ${pkg.name} has C stubs, and is installed in version ${
        pkg.version || "unknown"
      }` +
        `, but the sources that dk can get are of version ${version ?? "unknown"}`,
    );
  }
  return await buildOnce(request.dataHome, {
    name: `sources-${debian}`,
    inputs: [archive],
    notice: `Unpacking ${archive} (once)`,
  }, async (out) => {
    const args = ["-xf", `${fetched}/${archive}`, "--no-same-owner", "--wildcards", "*.[ch]"];
    await runStep({ program: "tar", args, cwd: out }, `Cannot unpack the sources of ${pkg.name}`);
  });
}
