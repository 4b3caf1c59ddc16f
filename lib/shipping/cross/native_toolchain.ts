// Native code for another processor. The distribution's `ocamlopt.byte` for that processor is
// portable bytecode, so this machine's `ocamlrun` of the same version runs it. It works in a root of
// that processor's built packages, and calls the distribution's cross gcc and binutils.

import { checksum } from "../../base/cache_file.ts";
import { DkError } from "../../base/errors.ts";
import { HOST_ABI } from "../../base/host.ts";
import { shellWord } from "../../base/shell_word.ts";
import { assembleToolchain } from "../../toolchain/assemble_toolchain.ts";
import { installDebianPackages, unpackRelease } from "../../toolchain/install_tool.ts";
import { openCompiler } from "../../toolchain/open_compiler.ts";
import { stdlibIn } from "../../toolchain/providers/debian_root.ts";
import { debianPackageOf } from "../../toolchain/providers/provider_names.ts";
import { otherReleases, releaseNamed } from "../../toolchain/providers/releases.ts";
import { ownSource } from "../../toolchain/sources.ts";
import { installOnce } from "../../toolchain/store/install_once.ts";
import type { Package, Toolchain, ToolchainRequest } from "../../toolchain/toolchain.ts";
import { loaderPathOf } from "../debian_tools.ts";
import { releaseOf } from "./runtime_sources.ts";

/** Debian's names for a processor. */
interface Processor {
  architecture: string;
  triplet: string;
}

const PROCESSORS: Partial<Record<string, Processor>> = {
  linux_arm64: { architecture: "arm64", triplet: "aarch64-linux-gnu" },
  linux_x86_64: { architecture: "amd64", triplet: "x86_64-linux-gnu" },
};

/** The packages that come with the compiler. */
const COMPILERS_OWN = /^(stdlib|unix|str|threads|dynlink|bigarray|runtime_events)(\.|$)/;

/** What a toolchain for another processor must have. */
export interface NativeOrder {
  abi: string;
  /** This machine's toolchain, whose versions it must match. */
  host: Toolchain;
  /** The host's packages that it needs too. */
  packages: readonly Package[];
  /** Further Debian packages, such as those of C libraries. */
  more?: readonly string[];
}

/** The codename of the distribution's release that has a toolchain's version of OCaml. */
function releaseFor({ release, version }: Toolchain): string | undefined {
  const { better, rest } = otherReleases(), own = releaseNamed(ownSource().split(":")[1] ?? "");
  return release ??
    [own, ...better, ...rest].find((each) => each && version.startsWith(`${each.ocaml}.`))
      ?.codename;
}

/** Tells whether the distribution has a compiler like `host` that makes native code for `abi`. */
export function hasNativeToolchain(abi: string, host: Toolchain): boolean {
  return abi !== HOST_ABI && PROCESSORS[abi] !== undefined && releaseFor(host) !== undefined;
}

function debianPackagesOf({ name, dir, archives }: Package, release: string): string[] {
  if (COMPILERS_OWN.test(name)) return [];
  if (archives.native.length === 0 && archives.bytecode.length > 0) {
    throw new DkError(`The package ${name} has no native code`);
  }
  // One from opam or OCAMLPATH may differ from the distribution's of the same name.
  const debian = dir.includes("/usr/lib/") && debianPackageOf(name, release);
  if (debian) return [debian];
  if (archives.bytecode.length === 0) return [];
  throw new DkError(`The package ${name} is not the distribution's`);
}

/** By name, the wrapper scripts for the compiler's programs and for the C tools that it runs. */
function scriptsFor(
  { triplet }: Processor,
  { host, root, gcc }: { host: Toolchain; root: string; gcc: string },
): Record<string, string> {
  const script = (words: readonly string[], before = ""): string =>
    `#!/bin/sh\n${before}exec ${words.map(shellWord).join(" ")} "$@"\n`;
  const isolated = "unset CPATH C_INCLUDE_PATH LIBRARY_PATH\n" +
    `export LD_LIBRARY_PATH=${shellWord(loaderPathOf(gcc))}\n` +
    `PATH=${shellWord(`${gcc}/usr/bin`)}:/usr/bin:/bin\n`;
  const binutil = (name: string): string => script([`${triplet}-${name}`], isolated);
  const ocamlrun = host.program("ocamlrun")!;
  // Name the root's headers and libraries, as the machine may have its own for that processor.
  const flags = [
    ...[`--sysroot=${root}`, "-B", `${root}/usr/lib/${triplet}`],
    ...["-isystem", `${root}/usr/include/${triplet}`, "-isystem", `${root}/usr/include`],
    ...[root, gcc].map((folder) => `-ffile-prefix-map=${folder}=`),
  ];
  return {
    ocamlrun: script([ocamlrun]),
    ocamlc: script([ocamlrun, `${root}/usr/bin/ocamlc.byte`]),
    ocamlopt: script([ocamlrun, `${root}/usr/bin/ocamlopt.byte`]),
    ocamlobjinfo: script([host.program("ocamlobjinfo") ?? "ocamlobjinfo"]),
    // With `-B` set to this folder, gcc's `-print-prog-name` finds the next three scripts.
    [`${triplet}-gcc`]: script(
      [`${triplet}-gcc`, ...flags],
      `${isolated}set -- -B "\${0%/*}" "$@"\n`,
    ),
    ar: binutil("ar"),
    objcopy: binutil("objcopy"),
    objdump: binutil("objdump"),
    [`${triplet}-as`]: binutil("as"),
    [`${triplet}-ld`]: binutil("ld"),
  };
}

/**
 * The toolchain for a target that {@linkcode hasNativeToolchain}, with the same versions of the
 * compiler and the packages as the host's. What is missing is installed.
 *
 * @throws {DkError} That names the package which is unavailable for the target.
 */
export async function openNativeToolchain(
  { abi, host, packages, more = [] }: NativeOrder,
  request: ToolchainRequest,
): Promise<Toolchain> {
  const processor = PROCESSORS[abi]!, { architecture, triplet } = processor;
  const release = releaseFor(host)!;
  const wanted = packages.flatMap((pkg) => debianPackagesOf(pkg, release));
  const names = [...new Set(["ocaml", "ocaml-findlib", "libc6-dev", ...wanted, ...more])];
  const { root, versions } = await unpackRelease({ release, architecture, names }, request);
  const gcc = await installDebianPackages([`gcc-${triplet.replace("_", "-")}`], request);
  const stdlib = stdlibIn(root, triplet), build = versions.get("ocaml")!;
  if (!stdlib || !build.startsWith(`${releaseOf(host.version)}-`)) {
    throw new DkError(`${release} has OCaml ${build} for ${architecture}, and not ${host.version}`);
  }
  const scripts = scriptsFor(processor, { host, root, gcc });
  // The sandbox lets compilers read installations, and no other folder of the data home.
  const name = `tool-compiler-${release}-${architecture}-${checksum(JSON.stringify(scripts))}`;
  const { parts: [folder] } = await installOnce(name, request, async (part) => {
    await Deno.mkdir(`${part}/bin`);
    for (const [file, text] of Object.entries(scripts)) {
      await Deno.writeTextFile(`${part}/bin/${file}`, text, { mode: 0o755 });
    }
    return { site: {}, vital: Object.keys(scripts).map((file) => `${part}/bin/${file}`) };
  });
  const source = `${ownSource().split(":")[0]}:${release}`;
  const site = { bins: [`${folder}/bin`], roots: [stdlib, `${stdlib}/METAS`] };
  const installed = { stdlib, site, source, root, build: `${source} ${architecture} ${build}` };
  const location = { provider: "apt", ocamlc: `${folder}/bin/ocamlc`, installed } as const;
  const compiler = await openCompiler(location, request);
  const toolchain = assembleToolchain(compiler, request, { isIsolated: true });
  for (const { name, version, archives } of packages) {
    if (COMPILERS_OWN.test(name) || archives.bytecode.length === 0) continue;
    const found = toolchain.packages.has(name) &&
      toolchain.packages.closure([name]).find((p) => p.name === name);
    if (found && (found.version === version || !found.version || !version)) continue;
    const offer = found ? `version ${found.version} of ${name}, and not ${version}` : `no ${name}`;
    throw new DkError(`${release} for ${architecture} has ${offer}`);
  }
  return toolchain;
}
