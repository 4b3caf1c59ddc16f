// Installs the compiler and prebuilt packages of a release that is not the machine's own, in one
// root.

import { readTextIfExists, writeAtomically } from "../../base/files.ts";
import { log } from "../../base/log.ts";
import { basename } from "../../base/path.ts";
import { assembleToolchain, toolchainAt } from "../assemble_toolchain.ts";
import type { ToolchainRequest } from "../request.ts";
import { unpackedIn } from "../store/control_file.ts";
import { type Addition, extendInstallation } from "../store/install_once.ts";
import { Apt, hasApt } from "./apt.ts";
import {
  addRequirements,
  type AptLists,
  debOf,
  requireBuilt,
  resolveAptCompiler,
} from "./apt_offers.ts";
import { permitDownload, Unavailable } from "./client.ts";
import { addToRoot, C_COMPILER, downloadFor, type RootPlan } from "./debian_root.ts";
import { patchWithin } from "./ocaml_versions.ts";
import type { CompilerOffer, PackageOffer, Provider } from "./provider.ts";
import { type Release, releaseNamed, sourceOfRelease } from "./releases.ts";
import { finishCompilerRoot, machineGcc } from "./compiler_root.ts";
import { installationAt, readReceipt, type Receipt } from "../store/receipt.ts";
import type { Toolchain } from "../toolchain.ts";

const COMPILER = ["ocaml", "ocaml-findlib", "libc6-dev", "patchelf"];

/** The file of a root that lists the packages that were asked for. */
const REQUESTED = "requested";

function nameOf({ family, codename }: Release): string {
  return `ocaml-${family}-${codename}`;
}

function requestedIn(root: string): string[] {
  return readTextIfExists(`${root}/${REQUESTED}`)?.split("\n").filter(Boolean) ?? [];
}

/** Makes a root with a release's compiler, the packages `more`, and gcc if the machine has none. */
async function makeRoot(
  root: string,
  { release, apt, more }: { release: Release; apt: Apt; more: readonly string[] },
): Promise<Addition> {
  const plan: RootPlan = { root, isRunnable: true, without: machineGcc() ? C_COMPILER : [] };
  await addToRoot(plan, await downloadFor(plan, { names: [...COMPILER, ...more], apt }));
  const { site, stdlib } = finishCompilerRoot(root);
  writeAtomically(`${root}/${REQUESTED}`, more.join("\n"));
  const build = unpackedIn(root).find(({ Package }) => Package === "ocaml")!.Version!;
  const version = /\d+\.\d+\.\d+/.exec(build)![0], source = sourceOfRelease(release);
  return {
    site,
    compiler: { provider: "apt", version, stdlib, source, root, build: `${source} ${build}` },
    isFixed: true,
  };
}

/**
 * Adds Debian packages to a release's root, and skips those that apt does not offer. If the release
 * has since rebuilt OCaml packages that the root holds, a new root replaces it.
 *
 * @throws {Unavailable} If they cannot be fetched.
 */
async function addToRelease(
  release: Release,
  names: readonly string[],
  request: ToolchainRequest,
): Promise<void> {
  await extendInstallation(nameOf(release), request, async (part, before) => {
    const root = before?.compiler?.root;
    if (!root) throw new Unavailable(`The compiler of ${release.codename} has been removed`);
    const present = new Set(unpackedIn(root).map(({ Package }) => Package!));
    const absent = names.filter((name) => !present.has(name) && !C_COMPILER.includes(name));
    if (absent.length === 0) return;
    permitDownload(absent.join(", "), request);
    using apt = await Apt.open(request.dataHome, { release });
    const wanted = [...(await apt.offered(absent)).keys()];
    if (wanted.length === 0) return;
    log.info(`Installing ${wanted.join(", ")} with apt into ${request.dataHome}`);
    const plan: RootPlan = {
      root,
      isRunnable: true,
      without: present.has("gcc") ? [] : C_COMPILER,
    };
    const debs = await downloadFor(plan, { names: wanted, apt });
    const more = [...new Set([...requestedIn(root), ...wanted])];
    const upgraded = debs.map((deb) => basename(deb).split("_")[0]!).filter((n) => present.has(n));
    if (upgraded.some((name) => name.includes("ocaml"))) {
      log.info(`${release.codename} has rebuilt its OCaml packages, so all are installed again`);
      const kept = [...(await apt.offered(more)).keys()];
      return await makeRoot(part, { release, apt, more: kept });
    }
    await addToRoot(plan, debs);
    writeAtomically(`${root}/${REQUESTED}`, more.join("\n"));
  });
}

/**
 * Adds Debian packages to the root of a toolchain, even if that root is in another data home.
 *
 * @returns The toolchain that sees them.
 */
export async function addToRootOf(
  { root, release, compiler, prefersOpam }: Toolchain,
  names: readonly string[],
  request: ToolchainRequest,
): Promise<Toolchain> {
  const { dataHome, name } = installationAt(root!)!, home = { ...request, dataHome };
  await addToRelease(releaseNamed(release!)!, names, home);
  const receipt = readReceipt(name, home)!;
  return receipt.compiler!.root === root
    ? assembleToolchain(compiler, request, { prefersOpam })
    : await toolchainAt(receipt, request);
}

/** The provider for one release. */
export function releaseProvider(release: Release): Provider {
  const source = sourceOfRelease(release), { ocaml, isTesting } = release;
  const listsFor = (request: ToolchainRequest): AptLists => ({
    source,
    request,
    open: () => Apt.open(request.dataHome, { release }),
  });
  return {
    source,
    series: ocaml,
    hasBuiltPackages: true,
    isPresent: hasApt,
    mayHaveBuilt: (name) => debOf(name, source) !== undefined,
    async resolveCompiler(query, request): Promise<CompilerOffer> {
      const next = ocaml.replace(/\d+$/, (minor) => `${Number(minor) + 1}`);
      if (
        ![ocaml, ...isTesting ? [next] : []].some((each) => patchWithin(each, query.constraint))
      ) {
        throw new Unavailable(`${source} has OCaml ${ocaml}`);
      }
      const lists = listsFor(request), version = await resolveAptCompiler(query, lists);
      return {
        version,
        async install(): Promise<Receipt> {
          const receipt = await extendInstallation(
            nameOf(release),
            request,
            async (root, before) => {
              // A testing release may have had another version of OCaml when its root was
              // installed.
              if (before?.compiler?.version === version) return;
              log.info(
                `Installing OCaml ${version} of ${source} with apt into ${request.dataHome}`,
              );
              using apt = await lists.open();
              return await makeRoot(root, { release, apt, more: [] });
            },
          );
          return receipt!;
        },
      };
    },
    async resolvePackages(toolchain, requirements, request): Promise<PackageOffer> {
      await requireBuilt(requirements, listsFor(request));
      return {
        install: () =>
          addRequirements(requirements, {
            reopen: () => assembleToolchain(toolchain.compiler, request),
            add: (debs) => addToRootOf(toolchain, debs, request),
          }),
      };
    },
  };
}
