// The compiler and the built packages of a release that is not the machine's own, in one root.

import {
  listIfExists,
  readTextIfExists,
  removeIfExists,
  writeAtomically,
} from "../../base/files.ts";
import { log } from "../../base/log.ts";
import { basename } from "../../base/path.ts";
import { assembleToolchain } from "../assemble_toolchain.ts";
import type { ToolchainRequest } from "../request.ts";
import { unpackedIn } from "../store/control_file.ts";
import { type Addition, extendInstallation, installOnce } from "../store/install_once.ts";
import { Apt, hasApt } from "./apt.ts";
import {
  addRequirements,
  type AptLists,
  debOf,
  requireBuilt,
  resolveAptCompiler,
} from "./apt_offers.ts";
import { permitDownload, Unavailable } from "./client.ts";
import { addToRoot, C_COMPILER, downloadFor, type RootPlan, stdlibIn } from "./debian_root.ts";
import { patchWithin } from "./ocaml_versions.ts";
import type { CompilerOffer, PackageOffer, Provider } from "./provider.ts";
import { type Release, sourceOfRelease } from "./releases.ts";
import { gccScript, machineGcc, TRIPLET } from "./relocate_programs.ts";

const COMPILER = ["ocaml", "ocaml-findlib", "libc6-dev", "patchelf"];

/** The file of a root that lists the packages that were asked for. */
const REQUESTED = "requested";

function nameOf({ family, codename }: Release): string {
  return `ocaml-${family}-${codename}`;
}

function requestedIn(root: string): string[] {
  return readTextIfExists(`${root}/${REQUESTED}`)?.split("\n").filter(Boolean) ?? [];
}

/** The compiler calls gcc by this name, so a script under it can add the root's flags. */
function writeGccScript(root: string): void {
  const own = listIfExists(`${root}/usr/bin`).find(({ name }) => /-linux-gnu-gcc-\d+$/.test(name));
  const script = gccScript(own ? `${root}/usr/bin/${own.name}` : machineGcc()!, root);
  removeIfExists(`${root}/usr/bin/${TRIPLET}-gcc`);
  writeAtomically(`${root}/usr/bin/${TRIPLET}-gcc`, script, { mode: 0o755 });
}

/** Makes a root with a release's compiler and `more`, and with gcc if the machine has none. */
async function makeRoot(
  root: string,
  { release, apt, more }: { release: Release; apt: Apt; more: readonly string[] },
): Promise<Addition> {
  const plan: RootPlan = { root, isRunnable: true, without: machineGcc() ? C_COMPILER : [] };
  await addToRoot(plan, await downloadFor(plan, { names: [...COMPILER, ...more], apt }));
  const stdlib = stdlibIn(root);
  if (!stdlib) throw new Unavailable("apt's OCaml has no standard library where dk looks");
  writeGccScript(root);
  const path = [stdlib, `${stdlib}/METAS`];
  const settings = { path: path.join(":"), stdlib, destdir: stdlib, ldconf: "ignore" };
  writeAtomically(
    `${root}/usr/etc/findlib.conf`,
    Object.entries(settings).map(([name, value]) => `${name}=${JSON.stringify(value)}\n`).join(""),
  );
  writeAtomically(`${root}/${REQUESTED}`, more.join("\n"));
  const build = unpackedIn(root).find(({ Package }) => Package === "ocaml")!.Version!;
  const version = /\d+\.\d+\.\d+/.exec(build)![0], source = sourceOfRelease(release);
  return {
    site: { bins: [`${root}/usr/bin`], roots: path, stubs: [`${stdlib}/stublibs`] },
    compiler: { provider: "apt", version, stdlib, source, root, build: `${source} ${build}` },
    isFixed: true,
  };
}

/**
 * Adds to a release's root those of some Debian packages that apt offers. If the release has since
 * rebuilt OCaml packages that the root holds, a new root takes its place.
 *
 * @throws {Unavailable} If they cannot be fetched.
 */
export async function addToRelease(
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
        install: () =>
          installOnce(nameOf(release), request, async (root) => {
            log.info(`Installing OCaml ${version} of ${source} with apt into ${request.dataHome}`);
            using apt = await lists.open();
            return await makeRoot(root, { release, apt, more: [] });
          }),
      };
    },
    async resolvePackages(toolchain, requirements, request): Promise<PackageOffer> {
      await requireBuilt(requirements, listsFor(request));
      return {
        install: () =>
          addRequirements(requirements, {
            reopen: () => assembleToolchain(toolchain.compiler, request),
            add: (debs) => addToRelease(release, debs, request),
          }),
      };
    },
  };
}
