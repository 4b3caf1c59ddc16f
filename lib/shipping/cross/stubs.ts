// A package's C stubs are installed only as objects for the host. The names of those objects tell
// which files of the package's sources to compile for another platform.

import { DkError } from "../../base/errors.ts";
import { listIfExists, statIfExists, writeAtomically } from "../../base/files.ts";
import { basename, dirname } from "../../base/path.ts";
import type { Package, Toolchain, ToolchainRequest } from "../../toolchain/toolchain.ts";
import { buildOnce } from "../build_once.ts";
import { type BuiltLibrary, cFilesIn } from "../c_libraries/build_library.ts";
import { PORTABLE_LIBRARIES, type PortableLibrary } from "../c_libraries/c_libraries.ts";
import type { CCompiler } from "./c_compiler.ts";
import { cDependencies } from "../c_dependencies.ts";
import { fetchPackageSources, filesUnder, untar } from "../debian_source.ts";
import { ocurlConfig } from "../c_libraries/libcurl.ts";
import { LWT_UNIX, lwtFlags } from "./lwt_features.ts";
import type { Program } from "../program.ts";
import type { Runtime } from "./runtime.ts";
import { standInFor } from "./stand_ins/stand_ins.ts";
import { readStaticLibrary } from "../static_library.ts";

const IN_RUNTIME = ["unix", "camlstr", "threads"];
const OCURL = "curl";

/** By package, the macros that its own configuration step would define. */
const MACROS: Partial<Record<string, readonly string[]>> = {
  [OCURL]: ["-DHAVE_CONFIG_H"],
  zarith: ["-DHAS_GMP"],
  cryptokit: ["-DHAVE_ZLIB"],
};

/** The members and primitives of Cryptokit that dk's own libraries use. They need no C library. */
const CRYPTOKIT_HASHES = /sha2(24|56)|sha3(?!84)|keccak/;

/** The C part of an installed package. */
export interface Stubs {
  pkg: Package;
  /** The names of its object files on the host. */
  members: string[];
  /** The symbols that they define. */
  symbols: Set<string>;
  /** The C libraries that it needs and that dk builds. */
  libraries: PortableLibrary[];
  /** The C libraries that it needs and that only the host has, such as `ssl`. */
  foreign: string[];
}

/** The C stubs of a program's packages, except those that are built into the runtime. */
export async function findStubs({ toolchain, plan: { packages } }: Program): Promise<Stubs[]> {
  const candidates = packages.filter(({ dir, archives }) =>
    archives.bytecode.length > 0 && listIfExists(dir).some(({ name }) => /^lib.+\.a$/.test(name))
  );
  const found = await Promise.all(candidates.map(async (pkg): Promise<Stubs> => {
    const all = await cDependencies([pkg], { toolchain, backend: "bytecode" });
    const names = all.libraries.filter((name) => !IN_RUNTIME.includes(name));
    const own = names.filter((name) => statIfExists(`${pkg.dir}/lib${name}.a`));
    const archives = own.map((name) => readStaticLibrary(`${pkg.dir}/lib${name}.a`));
    // Lwt is built without libev, and so needs no C library.
    const needed = pkg.name === LWT_UNIX ? [] : names.filter((n) => !own.includes(n));
    const libraries = PORTABLE_LIBRARIES.filter(({ name }) => needed.includes(name));
    return {
      pkg,
      members: archives.flatMap(({ objects }) => objects.map(({ name }) => name)),
      symbols: new Set(archives.flatMap(({ symbols }) => [...symbols])),
      libraries,
      foreign: needed.filter((name) => !libraries.some((each) => each.name === name)),
    };
  }));
  return found.filter(({ members }) => members.length > 0);
}

/**
 * The subset of some stubs to build for a program that calls `primitives`. Only Cryptokit's is
 * reduced.
 */
export function neededPart(stubs: Stubs, primitives: readonly string[]): Stubs {
  const called = primitives.filter((name) => stubs.symbols.has(name));
  if (stubs.pkg.name !== "cryptokit" || !called.every((name) => CRYPTOKIT_HASHES.test(name))) {
    return stubs;
  }
  const members = stubs.members.filter((member) => CRYPTOKIT_HASHES.test(member));
  return { ...stubs, members, libraries: [], foreign: [] };
}

/** Stubs with the archive of their sources. */
export interface PortableStubs extends Stubs {
  /** Absent if dk has a stand-in. */
  archive?: string;
}

/**
 * Fetches the sources of stubs. Throws a `DkError` that names the package if they cannot be built
 * for other systems.
 */
export async function fetchStubs(
  stubs: Stubs,
  context: Pick<StubsContext, "toolchain" | "request">,
): Promise<PortableStubs> {
  const { pkg, foreign } = stubs;
  if (standInFor(pkg)) return stubs;
  if (foreign.length === 0) return { ...stubs, archive: await fetchPackageSources(pkg, context) };
  const libraries = `librar${foreign.length > 1 ? "ies" : "y"} ${foreign.join(", ")}`;
  throw new DkError(
    `The package ${pkg.name} needs the C ${libraries}, which dk cannot build for it`,
  );
}

function sourceOf(member: string, files: readonly string[], pkg: Package): string {
  const name = member.replace(/\.o$/, ".c");
  const [file, ...others] = files.filter((path) => basename(path) === name);
  if (file && others.length === 0) return file;
  const count = file ? "several files named" : "no file";
  throw new DkError(`The sources of the package ${pkg.name} have ${count} ${name}`);
}

/** What building stubs needs. */
export interface StubsContext {
  cc: CCompiler;
  runtime: Runtime;
  toolchain: Toolchain;
  request: ToolchainRequest;
}

/** The archives of a package's C part for the compiler's platform, built on first use. */
export async function buildStubs(
  { pkg, members, archive, libraries }: PortableStubs,
  { cc, runtime, toolchain, request }: StubsContext,
): Promise<string[]> {
  const { name, system } = cc.platform;
  const lwt = pkg.name === LWT_UNIX ? lwtFlags(system) : undefined;
  const built: BuiltLibrary[] = [];
  for (const library of libraries) built.push(await library.open({ cc, toolchain, request }));
  const standIn = standInFor(pkg) ?? {};
  const macros = [...lwt ?? [], ...MACROS[pkg.name] ?? []];
  const file = `lib${pkg.name}-stubs.a`;
  const folder = await buildOnce(request.dataHome, {
    name: `stubs-${pkg.name}-${name}`,
    inputs: [
      runtime.identity,
      // The stubs may include the headers of the packages that this one requires.
      toolchain.packages.closure([pkg.name]).map(({ identity }) => identity),
      pkg.identity,
      members,
      macros,
      standIn,
      built.map((b) => b.identity),
    ],
    notice: `Building the C stubs of ${pkg.name} for ${name} (once)`,
  }, async (out, work) => {
    const sources = `${work}/${pkg.name}`;
    if (archive) await untar(archive, sources, { request, options: ["--strip-components=1"] });
    for (const [name, text] of Object.entries(standIn)) writeAtomically(`${sources}/${name}`, text);
    const all = filesUnder(sources);
    const files = archive ? members.map((member) => sourceOf(member, all, pkg)) : cFilesIn(sources);
    if (lwt) Deno.writeTextFileSync(`${work}/lwt_features.h`, "");
    if (pkg.name === OCURL) {
      Deno.writeTextFileSync(`${work}/config.h`, ocurlConfig(sources, built[0]!));
    }
    // The package's own installed folder is left out: generated headers there describe the host.
    const needed = toolchain.packages.closure([pkg.name]).map(({ dir }) => dir)
      .filter((dir) => dir !== pkg.dir && dir !== toolchain.stdlibDir);
    const own = new Set([...files, ...all.filter((path) => path.endsWith(".h"))].map(dirname));
    const flags = [
      ...runtime.flags,
      ...macros,
      ...built.flatMap((library) => library.flags),
      ...[work, ...own].map((dir) => `-iquote${dir}`),
      ...[work, ...own, ...needed].map((dir) => `-idirafter${dir}`),
      ...cc.lineTables({
        ...Object.fromEntries(needed.map((dir, index) => [`package${index}`, dir])),
        ...Object.fromEntries(built.map(({ include }, index) => [`library${index}`, include])),
        stubs: work,
        runtime: dirname(runtime.archive),
      }),
    ];
    const problem = `The C stubs of the package ${pkg.name} do not compile for ${name}`;
    await cc.archive(`${out}/${file}`, [{ files, flags }], { work, problem });
  });
  return [`${folder}/${file}`, ...built.map((library) => library.archive)];
}
