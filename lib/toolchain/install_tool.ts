// Private, cached installs of what dk's tools need beside the compiler.

import { checksum } from "../base/cache_file.ts";
import { DkError } from "../base/errors.ts";
import { log } from "../base/log.ts";
import { Apt, type AptTarget, hasApt, HOST_ARCHITECTURE } from "./providers/apt.ts";
import { permitDownload } from "./providers/client.ts";
import { createCondaEnvironment } from "./providers/conda_provider.ts";
import { addToRoot, C_COMPILER, downloadFor } from "./providers/debian_root.ts";
import { releaseNamed } from "./providers/releases.ts";
import { ownSource } from "./sources.ts";
import { unpackedIn } from "./store/control_file.ts";
import { extendInstallation, installOnce } from "./store/install_once.ts";
import { readReceipt } from "./store/receipt.ts";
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

function targetOf(codename: string): AptTarget {
  const release = releaseNamed(codename);
  if (release) return { release };
  if (ownSource().endsWith(`:${codename}`)) {
    const family = ownSource().startsWith("ubuntu") ? "ubuntu" : "debian";
    return { release: { family, codename, ocaml: "" } };
  }
  throw new DkError(`dk does not know the release "${codename}"`);
}

async function openApt(what: string, request: ToolchainRequest, target?: AptTarget): Promise<Apt> {
  if (!hasApt()) {
    throw new DkError(`Cannot install Debian's ${what}: this machine has no apt`, {
      hint: "Run this command on Debian or Ubuntu",
    });
  }
  permitDownload(what, request);
  log.info(`Installing ${what} with apt into ${request.dataHome}`);
  return await Apt.open(request.dataHome, target);
}

/**
 * Unpacks Debian packages, with the dependencies that the machine lacks. The result is cached.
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
 * Unpacks one package of another Debian release, such as `trixie`, without its dependencies. The
 * result is cached.
 *
 * @returns The folder that holds its `usr`.
 */
export function installFromDebianRelease(
  name: string,
  release: string,
  request: ToolchainRequest,
): Promise<string> {
  return installTool([release, name], request, async (root) => {
    using apt = await openApt(`${name} of ${release}`, request, targetOf(release));
    await unpackDebs(await apt.downloadOnly([name]), { root });
  });
}

/** Packages of one release for one processor. */
export interface ReleaseOrder {
  /** A codename, such as `trixie`. It may be the machine's own. */
  release: string;
  /** Debian's name for the processor, such as `arm64`. The default is this machine's. */
  architecture?: string;
  names: readonly string[];
  /** Relocates the packages' programs so that they run on this machine. */
  isRunnable?: boolean;
  /** Dependencies to leave out, beside the C compiler and what only maintainer scripts need. */
  without?: readonly string[];
}

/** A folder that holds packages with all that they depend on, and serves as gcc's `--sysroot`. */
export interface UnpackedRelease {
  root: string;
  /** The version of each package in it, by name. */
  versions: ReadonlyMap<string, string>;
}

/**
 * Unpacks packages into the root shared by a release and a processor, unless they are already
 * there.
 */
export async function unpackRelease(
  order: ReleaseOrder,
  request: ToolchainRequest,
): Promise<UnpackedRelease> {
  const { release, architecture = HOST_ARCHITECTURE, isRunnable = false, without = [] } = order;
  const names = [...order.names, ...isRunnable ? ["patchelf"] : []];
  const name = `tool-${isRunnable ? "programs" : "root"}-${release}-${architecture}`;
  const versionsIn = (root: string): Map<string, string> =>
    new Map(unpackedIn(root).map(({ Package, Version }) => [Package!, Version!]));
  function absentFrom(root: string | undefined): string[] {
    const versions = root === undefined ? undefined : versionsIn(root);
    return names.filter((each) => !versions?.has(each));
  }
  let receipt = readReceipt(name, request);
  if (absentFrom(receipt?.parts[0]).length > 0) {
    receipt = await extendInstallation(name, request, async (part, before) => {
      const root = before?.parts[0] ?? part, absent = absentFrom(root);
      if (absent.length === 0) return;
      const shown = absent.filter((each) => each !== "patchelf").join(", ");
      const what = `${shown} of ${release}${order.architecture ? ` for ${architecture}` : ""}`;
      using apt = await openApt(what, request, { ...targetOf(release), architecture });
      const plan = { root, isRunnable, without: [...C_COMPILER, ...without] };
      await addToRoot(plan, await downloadFor(plan, { names: absent, apt }));
      return before ? undefined : { site: {}, isFixed: true };
    });
  }
  const root = receipt!.parts[0]!;
  return { root, versions: versionsIn(root) };
}

/**
 * Downloads the source package from which Debian built a binary package. The result is cached.
 *
 * @returns The folder that holds its `.dsc` file and archives, or only the upstream archives.
 */
export function fetchDebianSource(
  binaryPackage: string,
  request: ToolchainRequest,
  { upstreamOnly = false, release }: { upstreamOnly?: boolean; release?: string } = {},
): Promise<string> {
  const other = release && !ownSource().endsWith(`:${release}`) ? [release] : [];
  return installTool(
    [upstreamOnly ? "upstream" : "source", binaryPackage, ...other],
    request,
    async (folder) => {
      using apt = await openApt(`the source of ${binaryPackage}`, request, other.map(targetOf)[0]);
      await apt.downloadSource(binaryPackage, { folder, upstreamOnly });
    },
  );
}

/**
 * Installs conda-forge packages, such as `zig=0.13.0`, unless they are already installed.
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
