// Private, cached installs of what dk's tools need beside the compiler.

import { checksum } from "../base/cache_file.ts";
import { DkError } from "../base/errors.ts";
import { log } from "../base/log.ts";
import { Apt, hasApt } from "./providers/apt.ts";
import { permitDownload } from "./providers/client.ts";
import { createCondaEnvironment } from "./providers/conda_provider.ts";
import { installOnce } from "./store/install_once.ts";
import type { ToolchainRequest } from "./toolchain.ts";
import { unpackDebs } from "./providers/unpack_debs.ts";

async function installTool(
  words: readonly string[],
  request: ToolchainRequest,
  fill: (folder: string) => Promise<unknown>,
): Promise<string> {
  const label = words.slice(0, 2).join("-").replace(/[^\w.-]+/g, "-");
  const name = `tool-${label}-${checksum(words.join(" ")).slice(0, 8)}`;
  const { parts } = await installOnce(
    name,
    request,
    async (part) => (await fill(part), { site: {} }),
  );
  return parts[0]!;
}

async function openApt(what: string, request: ToolchainRequest): Promise<Apt> {
  if (!hasApt()) {
    throw new DkError(`Cannot install Debian's ${what}: this machine has no apt`, {
      hint: "Run this command on Debian or Ubuntu",
    });
  }
  permitDownload(what, request);
  log.info(`Installing ${what} with apt into ${request.dataHome}`);
  return await Apt.open(request.dataHome);
}

/**
 * Unpacks Debian packages, and those of their dependencies that the machine lacks, once.
 *
 * @returns The folder that holds their `usr`.
 */
export function installDebianPackages(
  names: readonly string[],
  request: ToolchainRequest,
): Promise<string> {
  return installTool(["apt", ...names], request, async (root) => {
    using apt = await openApt(names.join(", "), request);
    const options = { present: await apt.installed(), upgrades: () => false };
    await unpackDebs(await apt.download([...names], options), { root });
  });
}

/**
 * Unpacks one package of another Debian release, such as `trixie`, without dependencies, once.
 *
 * @returns The folder that holds its `usr`.
 */
export function installFromDebianRelease(
  name: string,
  release: string,
  request: ToolchainRequest,
): Promise<string> {
  return installTool([release, name], request, async (root) => {
    using apt = await openApt(`${name} of ${release}`, request);
    await unpackDebs(await apt.downloadFromRelease(name, release), { root });
  });
}

/**
 * Downloads, once, the source package from which Debian built a binary package.
 *
 * @returns The folder that holds its `.dsc` file and archives, or only the upstream archives.
 */
export function fetchDebianSource(
  binaryPackage: string,
  request: ToolchainRequest,
  { upstreamOnly = false }: { upstreamOnly?: boolean } = {},
): Promise<string> {
  return installTool(
    [upstreamOnly ? "upstream" : "source", binaryPackage],
    request,
    async (folder) => {
      using apt = await openApt(`the source of ${binaryPackage}`, request);
      await apt.downloadSource(binaryPackage, { folder, upstreamOnly });
    },
  );
}

/**
 * Installs packages of conda-forge, such as `zig=0.13.0`, once.
 *
 * @returns The folder that holds their `bin`.
 */
export async function installCondaPackages(
  specs: readonly string[],
  request: ToolchainRequest,
): Promise<string> {
  const fill = (part: string): Promise<void> =>
    createCondaEnvironment(specs, { prefix: `${part}/env`, request });
  return `${await installTool(["conda", ...specs], request, fill)}/env`;
}
