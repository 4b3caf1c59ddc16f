import { HOST_ABI } from "../../base/host.ts";
import { cDependencies } from "./c_dependencies.ts";
import { HostTools, shrinkFlags } from "./host_tools.ts";
import { linkStatically, STATIC_FOLDER } from "./link_statically.ts";
import type { Program } from "../program.ts";
import { runStep } from "../run_step.ts";
import STACK from "./stack.c" with { type: "text" };

/** The arguments with which `ocamlopt` links a program for the host in the folder `work`. */
export async function nativeInputs(program: Program, work: string): Promise<string[]> {
  const { packages, mode } = program;
  const archives = packages.flatMap((pkg) => pkg.archives.native);
  return [
    ...mode === "ReleaseSmall" ? [] : ["-g"],
    ...packages.flatMap(({ dir, linkFlags }) => ["-I", dir, ...linkFlags]),
    ...await program.linkInputs({ abi: HOST_ABI, archives }, work),
  ];
}

/**
 * Writes the native executable `name` into the empty folder `work`, and returns the shared
 * libraries that it needs.
 */
export async function linkNative(program: Program, name: string, work: string): Promise<string[]> {
  const { toolchain, packages, mode } = program;
  const tools = new HostTools(toolchain, work);
  const extras = [...shrinkFlags(mode), ...await tools.portableFlags()].flatMap((
    flag,
  ) => ["-ccopt", flag]);
  if (Deno.build.os === "linux") {
    // OCaml exports every symbol for the sake of plugins, which would keep all code alive.
    if (mode !== "Debug" && !packages.some((pkg) => pkg.name === "dynlink")) {
      extras.push("-ccopt", "-Wl,--no-export-dynamic");
    }
    if (toolchain.version.startsWith("4.")) {
      Deno.writeTextFileSync(`${work}/dk_stack.c`, STACK);
      await runStep(tools.cc(["-Os", "-fPIC", "-c", "dk_stack.c"]), "Cannot compile C");
      extras.push("dk_stack.o");
    }
  }
  const args = ["-I", STATIC_FOLDER, ...extras, ...await nativeInputs(program, work), "-o", name];
  const dependencies = await cDependencies(packages, { program, backend: "native" });
  await linkStatically(program.ocaml(["ocamlopt", ...args], work), dependencies, tools);
  return await tools.sharedLibraries(name);
}
