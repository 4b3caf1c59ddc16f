import { DkError } from "../../base/errors.ts";
import { makeParent } from "../../base/files.ts";
import { sha256 } from "../../base/hash.ts";
import type { Program } from "../program.ts";
import type { Needs } from "../publish.ts";
import { runStep } from "../run_step.ts";
import { readStaticLibrary } from "../static_library.ts";
import type { CLink } from "./c_link.ts";
import { type CTools, shrinkFlags } from "./c_tools.ts";
import EMBEDDED from "./embedded.c" with { type: "text" };
import { libraryHeader, pkgConfig } from "./library_files.ts";
import { outputObjects } from "./output_objects.ts";

const IS_DARWIN = Deno.build.os === "darwin";

/** The files of a C library. */
export interface Library {
  /** The paths of the shared and the static library, the header and the pkg-config file, by name. */
  files: Readonly<Record<string, string>>;
  /** The name of the shared library. */
  shared: string;
  /** What the shared library needs. */
  needs: Needs;
}

/**
 * Unpacks an archive into the new `folder`, and gives the paths of its objects. `ar x` would keep
 * only the last of several members with the same name.
 *
 * @throws {DkError} If it is a thin archive, which only refers to its objects.
 */
function unpack(archive: string, folder: string): string[] {
  const { objects, isThin } = readStaticLibrary(archive), counts = new Map<string, number>();
  if (isThin) {
    throw new DkError(`"${archive}" is a thin archive, so dk cannot copy its objects`, {
      hint: "Build that library without ar's option T",
    });
  }
  return objects.map(({ name, bytes }) => {
    // The file system may ignore case.
    const key = name.toLowerCase(),
      count = counts.get(key) ?? 0,
      path = `${folder}/${count}/${name}`;
    counts.set(key, count + 1);
    makeParent(path);
    Deno.writeFileSync(path, bytes);
    return path;
  });
}

/**
 * The objects of the script, its C interface and the whole runtime, as the host may call any part.
 */
async function coreObjects(program: Program, tools: CTools, work: string): Promise<string[]> {
  const { stdlibDir } = program.toolchain;
  const script = await outputObjects(program, work);
  Deno.writeTextFileSync(`${work}/dk_embedded.c`, EMBEDDED);
  const compile = ["-Os", "-fPIC", `-I${stdlibDir}`, "-c", "dk_embedded.c"];
  await runStep(tools.cc(compile, work), "Cannot compile C");
  const runtime = unpack(`${stdlibDir}/libasmrun_pic.a`, `${work}/runtime`);
  return [
    ...script,
    "dk_embedded.o",
    ...runtime.filter((path) => !/\/main\.[^/]*$/.test(path)),
  ];
}

/**
 * Writes the libraries, the header and the pkg-config file into `work`, and returns their names.
 */
async function writeLibrary(
  program: Program,
  { c, shared, work }: { c: CLink; shared: string; work: string },
): Promise<string[]> {
  const { id, toolchain, mode } = program, { tools, dependencies } = c;
  const objects = [...await coreObjects(program, tools, work), ...c.objects];
  const flags = [
    ...dependencies.flags,
    ...toolchain.config.native_c_libraries!.match(/\S+/g) ?? [],
  ];
  const folders = [...await c.firstFolders(), ...dependencies.folders];
  const portable = await tools.portableFlags();
  const link = (...options: string[]): Promise<Map<string, string>> =>
    c.run(async (chosen) => {
      const search = [chosen, ...folders].map((folder) => `-L${folder}`);
      const args = [...options, ...portable, ...search, ...objects, ...flags, ...c.lastFlags];
      await runStep(tools.cc(args, work), `Cannot link ${program.name}`);
    }, work);
  // `-z now`, because lazily binding a function at its first call would overflow OCaml 5's small
  // stacks.
  const naming = IS_DARWIN
    ? `-Wl,-install_name,@rpath/${shared}`
    : `-Wl,-soname,${shared},-z,defs,-z,now`;
  let inside = await link("-shared", "-o", shared, naming, ...shrinkFlags(mode));
  if (inside.size < dependencies.libraries.length) {
    // An archive that cannot go into a shared library may still link into the host's executable.
    Deno.writeTextFileSync(`${work}/probe.c`, "int main(void) { return 0; }\n");
    inside = await link("-o", "probe", "probe.c");
  }

  for (const [name, archive] of inside) {
    objects.push(...unpack(archive, `${work}/lib-${name}`));
  }
  await tools.run(["ar", IS_DARWIN ? "qc" : "qcsD", `lib${id}.a`, ...objects], work);
  if (mode === "ReleaseSmall") await tools.run(["strip", "-S", `lib${id}.a`], work);

  const outside = flags.filter((flag) => /^-(l|pthread)/.test(flag) && !inside.has(flag.slice(2)));
  Deno.writeTextFileSync(`${work}/${id}.h`, libraryHeader(id));
  Deno.writeTextFileSync(`${work}/${id}.pc`, pkgConfig(id, [...new Set(outside)]));
  return [shared, `lib${id}.a`, `${id}.h`, `${id}.pc`];
}

/** Links a native program into a C library for the host, unless the result is cached. */
export async function linkLibrary(program: Program, c: CLink): Promise<Library> {
  const shared = `lib${program.id}.${IS_DARWIN ? "dylib" : "so"}`;
  const { files, notes } = await program.link({
    product: "the C library",
    inputs: {
      ...await c.inputs(),
      "its C interface": sha256(EMBEDDED + libraryHeader(program.id)),
    },
    async run(work) {
      const names = await writeLibrary(program, { c, shared, work });
      return {
        files: Object.fromEntries(names.map((name) => [name, `${work}/${name}`])),
        notes: { needs: JSON.stringify(await c.tools.needsOf(shared, work)) },
      };
    },
  });
  return { files, shared, needs: JSON.parse(notes.needs!) };
}
