import { DkError } from "../../base/errors.ts";
import { statIfExists, writeAtomically } from "../../base/files.ts";
import { log } from "../../base/log.ts";
import { Apt, hasApt, pretending } from "./apt.ts";
import { permitDownload, Unavailable } from "./client.ts";
import { extendInstallation, installOnce } from "../store/install_once.ts";
import { packagesName, readReceipt, type Receipt } from "../store/receipt.ts";
import { assembleToolchain } from "../assemble_toolchain.ts";
import { ownSource } from "../sources.ts";
import { addRequirements, debOf, requireBuilt, resolveAptCompiler } from "./apt_offers.ts";
import type { CompilerOffer, PackageOffer, Provider } from "./provider.ts";
import type { Toolchain, ToolchainRequest } from "../toolchain.ts";
import { unpackDebs } from "./unpack_debs.ts";
import { type Stanza, unpackedIn } from "../store/control_file.ts";
import { releaseNamed } from "./releases.ts";

const COMPILER = /^(ocaml(-base|-interp)?(-nox)?|libstdlib-ocaml(-dev)?)$/;

/** The dependencies of Debian's utop for its Emacs mode. apt is told that they are installed. */
const NEEDLESS = pretending(["elpa-tuareg", "dh-elpa-helper", "emacsen-common"]);

function isOcaml(name: string): boolean {
  return /ocaml|^utop$/.test(name);
}

/** Installs the distribution's compiler, with gcc if the machine lacks it. */
async function installCompiler(version: string, request: ToolchainRequest): Promise<Receipt> {
  return await installOnce(`ocaml-apt-${version}`, request, async (root) => {
    using apt = await Apt.open(request.dataHome);
    log.info(`Installing OCaml ${version} with apt into ${request.dataHome}`);
    const present = (await apt.installed()).filter((stanza) => !isOcaml(stanza.Package!));
    const debs = await apt.download(["ocaml", "ocaml-findlib"], { present, upgrades: isOcaml });
    const site = await unpackDebs(debs, { root });
    const stdlib = site.roots!.find((dir) => statIfExists(`${dir}/stdlib.cma`));
    if (!stdlib) throw new Unavailable("apt's OCaml has no standard library where dk looks");
    // ocamlfind would read the machine's settings; OCAMLLIB and OCAMLPATH tell it all it needs.
    writeAtomically(`${root}/usr/etc/findlib.conf`, 'path=""\nldconf="ignore"\n');
    return { site, compiler: { provider: "apt", version, stdlib } };
  });
}

/**
 * The Debian packages that a toolchain already has. Of several versions, the last installed counts.
 */
async function presentFor(
  toolchain: Toolchain,
  { apt, parts }: { apt: Apt; parts: string[] },
): Promise<Stanza[]> {
  const machine = (await apt.installed())
    .filter((stanza) => toolchain.provider === "path" || !isOcaml(stanza.Package!));
  const all: Stanza[] = [...NEEDLESS, ...machine, ...parts.toReversed().flatMap(unpackedIn)];
  const byName = new Map(all.map((stanza) => [`${stanza.Package}:${stanza.Architecture}`, stanza]));
  // A library's runtime and -dev packages share a folder, so they must be unpacked together. A
  // runtime package without its -dev package therefore counts as absent.
  const names = new Set(all.map((stanza) => stanza.Package));
  const isHalf = (name: string): boolean => /^lib.*-ocaml$/.test(name) && !names.has(`${name}-dev`);
  return [...byName.values()].filter((stanza) => !isHalf(stanza.Package!));
}

/**
 * Adds Debian packages to a toolchain, with their C libraries. Skips those that the toolchain has
 * or apt does not offer. Throws {@linkcode Unavailable} if they cannot be fetched.
 */
export async function installAptPackages(
  toolchain: Toolchain,
  names: string[],
  request: ToolchainRequest,
): Promise<void> {
  await extendInstallation(packagesName("apt", toolchain), request, async (root, before) => {
    using apt = await Apt.open(request.dataHome);
    const own = toolchain.provider === "apt" &&
      readReceipt(`ocaml-apt-${toolchain.version}`, request);
    const earlier = [...before?.parts ?? [], ...own ? own.parts : []];
    const present = await presentFor(toolchain, { apt, parts: earlier });
    const absent = names.filter((name) => !present.some((stanza) => stanza.Package === name));
    if (absent.length === 0) return;
    permitDownload(absent.join(", "), request);
    const wanted = [...(await apt.offered(absent)).keys()];
    if (wanted.length === 0) return;
    log.info(`Installing ${wanted.join(", ")} with apt into ${request.dataHome}`);
    const debs = await apt.download(wanted, { present, upgrades: isOcaml });
    if (debs.some((deb) => COMPILER.test(/([^/_]*)_[^/]*$/.exec(deb)![1]!))) {
      throw new DkError(`apt has ${wanted.join(", ")} only for another build of OCaml`, {
        hint: toolchain.provider === "apt"
          ? 'Run "dk gc clear", so that dk installs the newer one'
          : `Run: sudo apt-get install ocaml ${wanted.join(" ")}`,
      });
    }
    return { site: await unpackDebs(debs, { root, earlier }) };
  });
}

/** The machine's own release of Debian or Ubuntu. Its packages use the machine's C library. */
export const aptProvider: Provider = {
  get source(): string {
    return ownSource();
  },
  get series(): string | undefined {
    return releaseNamed(ownSource().split(":")[1] ?? "")?.ocaml;
  },
  hasBuiltPackages: true,
  isPresent: hasApt,
  mayHaveBuilt: (name) => debOf(name, ownSource()) !== undefined,
  async resolveCompiler(query, request): Promise<CompilerOffer> {
    const open = (): Promise<Apt> => Apt.open(request.dataHome);
    const version = await resolveAptCompiler(query, { source: this.source, open, request });
    return { version, install: () => installCompiler(version, request) };
  },
  async resolvePackages(toolchain, requirements, request): Promise<PackageOffer> {
    const open = (): Promise<Apt> => Apt.open(request.dataHome);
    await requireBuilt(requirements, { source: this.source, open, request });
    return {
      install: () =>
        addRequirements(requirements, {
          reopen: () => assembleToolchain(toolchain.compiler, request),
          add: (debs) => installAptPackages(toolchain, debs, request),
        }),
    };
  },
};
