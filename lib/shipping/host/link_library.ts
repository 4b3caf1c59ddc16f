import { listIfExists, statIfExists } from "../../base/files.ts";
import { VERSION } from "../../base/version.ts";
import { cDependencies } from "./c_dependencies.ts";
import EMBEDDED from "./embedded.c" with { type: "text" };
import { HostTools, shrinkFlags } from "./host_tools.ts";
import { nativeInputs } from "./link_native.ts";
import { linkStatically, STATIC_FOLDER } from "./link_statically.ts";
import type { Program } from "../program.ts";
import { runStep } from "../run_step.ts";

/** The files of a C library. */
export interface Library {
  shared: string;
  /** The names of the static library, the header and the pkg-config file. */
  others: string[];
  /** The names of the runtime's headers, such as `caml/callback.h`. */
  headers: string[];
  /** The shared libraries that the shared one needs. */
  needed: string[];
}

function header(id: string): string {
  const guard = `DK_${id.replace(/\W/g, "_")}_H`;
  return `/* The OCaml script ${id} as a C library. Written by dk. */

#ifndef ${guard}
#define ${guard}

#ifdef __cplusplus
extern "C" {
#endif

/* Starts OCaml and runs the script: the top level of its modules, then its __init. Afterwards
   caml_named_value, from <caml/callback.h>, finds what it gave to Callback.register.
   argv becomes Sys.argv. It ends with NULL, or is NULL. An uncaught exception ends the process. */
void dk_startup(char **argv);

/* Runs the script's at_exit functions, flushes its channels and stops OCaml for good. */
void dk_shutdown(void);

#ifdef __cplusplus
}
#endif

#endif
`;
}

function pkgConfig(id: string, privateFlags: readonly string[]): string {
  return `Name: ${id}
Description: The OCaml script ${id}, built by dk ${VERSION}
Version: 0
Cflags: -I\${pcfiledir}
Libs: -L\${pcfiledir} -l${id}
Libs.private: ${privateFlags.join(" ")}
`;
}

/** Unpacks an archive into the new `folder`, and gives the paths of its objects. */
async function unpack(archive: string, folder: string, program: Program): Promise<string[]> {
  Deno.mkdirSync(folder);
  await new HostTools(program.toolchain, folder).run("ar", ["x", archive]);
  return listIfExists(folder).filter(({ name }) => name.endsWith(".o"))
    .map(({ name }) => `${folder}/${name}`);
}

/** The script, its C interface and all of the runtime, of which the host may call any part. */
async function coreObjects(program: Program, tools: HostTools, work: string): Promise<string[]> {
  const { toolchain } = program;
  const args = [
    "ocamlopt",
    "-output-obj",
    ...await nativeInputs(program, work),
    "-o",
    "dk_script.o",
  ];
  await runStep(program.ocaml(args, work), "Cannot link the native code");
  Deno.writeTextFileSync(`${work}/dk_embedded.c`, EMBEDDED);
  const compile = ["-Os", "-fPIC", `-I${toolchain.stdlibDir}`, "-c", "dk_embedded.c"];
  await runStep(tools.cc(compile), "Cannot compile C");
  const runtime = await unpack(
    `${toolchain.stdlibDir}/libasmrun_pic.a`,
    `${work}/runtime`,
    program,
  );
  return [
    "dk_script.o",
    "dk_embedded.o",
    ...runtime.filter((path) => !/\/main\.[^/]*$/.test(path)),
  ];
}

function copyHeaders(stdlibDir: string, work: string): string[] {
  const names = listIfExists(`${stdlibDir}/caml`).map(({ name }) => `caml/${name}`)
    .filter((name) => statIfExists(`${stdlibDir}/${name}`)?.isFile);
  Deno.mkdirSync(`${work}/caml`);
  for (const name of names) Deno.copyFileSync(`${stdlibDir}/${name}`, `${work}/${name}`);
  return names;
}

/** Writes a native program as a C library for the host into the empty folder `work`. */
export async function linkLibrary(program: Program, work: string): Promise<Library> {
  const { id, toolchain, packages, mode } = program;
  const tools = new HostTools(toolchain, work);
  const objects = await coreObjects(program, tools, work);
  const dependencies = await cDependencies(packages, { program, backend: "native" });
  const flags = [
    ...dependencies.flags,
    ...toolchain.config.native_c_libraries!.match(/\S+/g) ?? [],
  ];

  const darwin = Deno.build.os === "darwin";
  const shared = `lib${id}.${darwin ? "dylib" : "so"}`;
  const inputs = [
    ...await tools.portableFlags(),
    ...[STATIC_FOLDER, ...dependencies.folders].map((folder) => `-L${folder}`),
    ...objects,
    ...flags,
  ];
  const link = (...options: string[]): Promise<Map<string, string>> =>
    linkStatically(tools.cc([...options, ...inputs]), dependencies, tools);
  const naming = darwin ? `-Wl,-install_name,@rpath/${shared}` : `-Wl,-soname,${shared},-z,defs`;
  let inside = await link("-shared", "-o", shared, naming, ...shrinkFlags(mode));
  if (inside.size < dependencies.libraries.length) {
    // An archive that is unfit for a shared library may still do for the host's executable.
    Deno.writeTextFileSync(`${work}/probe.c`, "int main(void) { return 0; }\n");
    inside = await link("-o", "probe", "probe.c");
  }

  for (const [name, archive] of inside) {
    objects.push(...await unpack(archive, `${work}/lib-${name}`, program));
  }
  await tools.run("ar", [darwin ? "qc" : "qcsD", `lib${id}.a`, ...objects]);
  if (mode === "ReleaseSmall") await tools.run("strip", ["-S", `lib${id}.a`]);

  const outside = flags.filter((flag) => /^-(l|pthread)/.test(flag) && !inside.has(flag.slice(2)));
  Deno.writeTextFileSync(`${work}/${id}.h`, header(id));
  Deno.writeTextFileSync(`${work}/${id}.pc`, pkgConfig(id, [...new Set(outside)]));
  return {
    shared,
    others: [`lib${id}.a`, `${id}.h`, `${id}.pc`],
    headers: copyHeaders(toolchain.stdlibDir, work),
    needed: await tools.sharedLibraries(shared),
  };
}
