import { DkError } from "../../base/errors.ts";
import { sha256 } from "../../base/hash.ts";
import { dirname } from "../../base/path.ts";
import { compileC } from "../../build/c/compile_c.ts";
import { isSystemLibrary } from "../../toolchain/programs/system_libraries.ts";
import type { BuiltLibrary } from "../c_libraries/build_library.ts";
import { PORTABLE_LIBRARIES, type PortableLibrary } from "../c_libraries/c_libraries.ts";
import type { Program } from "../program.ts";
import type { StubsContext } from "./stubs.ts";

/** The script's `cLibraries`. Throws a `DkError` if dk cannot build one for other systems. */
export function scriptLibraries({ plan }: Program): PortableLibrary[] {
  const names = new Set(plan.foreign.flatMap(({ cLibraries }) => cLibraries));
  return [...names].filter((name) => !isSystemLibrary(name)).map((name) => {
    const library = PORTABLE_LIBRARIES.find(({ pkgConfig }) => pkgConfig === name);
    if (library) return library;
    const known = PORTABLE_LIBRARIES.map(({ pkgConfig }) => pkgConfig).join(", ");
    throw new DkError(`The script needs the C library ${name}, which dk cannot build for it`, {
      hint: `dk builds ${known}. A variant such as name.linux.ml keeps a library to one system`,
    });
  });
}

/**
 * Compiles the script's own C for a platform. Returns its objects, then its libraries' archives.
 */
export async function buildScriptStubs(program: Program, context: StubsContext): Promise<string[]> {
  const { cc, runtime, toolchain, request } = context, { foreign, packages } = program.plan;
  const { workshop } = program.inputs.builder, built: BuiltLibrary[] = [];
  for (const library of scriptLibraries(program)) {
    built.push(await library.open({ cc, toolchain, request }));
  }
  // Leave out the standard library's folder, whose headers are configured for this machine.
  const folders = packages.map(({ dir }) => dir).filter((dir) => dir !== toolchain.stdlibDir);
  const { objects } = await compileC(workshop, foreign, {
    name: `cc for ${cc.platform.name}`,
    identity: sha256([runtime.identity, ...built.map(({ identity }) => identity)].join()),
    flags: [
      ...["-O2", ...runtime.flags, ...built.flatMap(({ flags }) => flags)],
      ...[...new Set(folders)].map((dir) => `-idirafter${dir}`),
      ...cc.lineTables({ runtime: dirname(runtime.archive) }),
    ],
    command: (args, { cwd, root }) => workshop.confine(cc.clang(args, cwd), program.readable, root),
  });
  return [
    ...[...objects.values()].map((hash) => workshop.engine.values.pathOf(hash)),
    ...built.map(({ archive }) => archive),
  ];
}
