// Native code for this machine, from dk's engine or from Dune.

import { HOST_ABI } from "../../base/host.ts";
import { log } from "../../base/log.ts";
import { LOOSE_LIBRARY } from "../../ids/library_id.ts";
import { moduleNameOfFile } from "../../ids/module_name.ts";
import { CTools } from "../../shipping/native/c_tools.ts";
import { type Linkage, linkAs } from "../../shipping/native/choose_linkage.ts";
import { executableRequest, linkNative } from "../../shipping/native/link_native.ts";
import { looksUpNamesAlone, staticLimits, type Uses } from "../../shipping/native/static_limits.ts";
import { type Executable, startUpOf } from "../../shipping/program.ts";
import { shippedState } from "../compile_program.ts";
import { duneOrEngine } from "../dune.ts";
import type { DuneEntry } from "../dune_entry.ts";
import type { TargetCompiler } from "./target_compiler.ts";

interface Built {
  executable: Executable;
  uses: Uses;
}

async function withEngine(compiler: TargetCompiler, linkage: Linkage): Promise<Built> {
  const options = { abi: HOST_ABI, backend: "native" } as const;
  const program = await compiler.compile(await compiler.analyze(HOST_ABI), options);
  const wanted = executableRequest(program, compiler.workspace.toolchainRequest);
  const executable = await linkAs(linkage, wanted, (how) => linkNative(program, how));
  return { executable, uses: program.plan };
}

/** Builds twice: first to learn which compiler and packages Dune uses, then only to link. */
async function withDune(
  entry: DuneEntry,
  { compiler, linkage }: { compiler: TargetCompiler; linkage: Linkage },
): Promise<Built> {
  const { workspace, mode } = compiler, request = workspace.toolchainRequest;
  const startUp = startUpOf({ abi: HOST_ABI, mode, state: shippedState(workspace.settings) });
  const options = { backend: "native", profile: "release", startUp } as const;
  const { toolchain, packages } = await entry.build(options);
  compiler.id = `${LOOSE_LIBRARY}.${moduleNameOfFile(entry.source.path)}`;
  const loadsCode = packages.some(({ name }) => name === "dynlink");
  const wanted = { toolchain, packages, loadsCode, mode, request, cFlags: [] };
  const executable = await linkAs(linkage, wanted, async (how) => {
    const { path, needs } = await how.run(
      async (flags) => (await entry.build({ ...options, linkFlags: () => flags })).path,
      workspace.builds.makeFolder(),
    );
    return { content: Deno.readFileSync(path), needs, toolchain };
  });
  return { executable, uses: { units: [], packages } };
}

function build(compiler: TargetCompiler, linkage: Linkage): Promise<Built> {
  return duneOrEngine(compiler.workspace, {
    engine: () => withEngine(compiler, linkage),
    dune: (entry) => withDune(entry, { compiler, linkage }),
  });
}

/**
 * Builds the host's executable. If it is static, warns of the glibc features that will not work.
 */
export async function hostExecutable(
  compiler: TargetCompiler,
  linkage: Linkage,
): Promise<Executable> {
  const { executable, uses } = await build(compiler, linkage);
  const isStatic = executable.needs?.libraries.length === 0;
  const glibc = isStatic && await CTools.of(executable.toolchain!).glibcVersion();
  for (const limit of glibc ? staticLimits(uses, glibc) : []) log.warn(limit);
  return executable;
}

/**
 * Native code that is static if it can be, and does name lookups without glibc's NSS plugins. Gives
 * `undefined` unless the script's compiler can make such an executable.
 */
export async function containedExecutable(
  compiler: TargetCompiler,
): Promise<Executable | undefined> {
  const toolchain = await duneOrEngine(compiler.workspace, {
    engine: async () => (await compiler.analyze(HOST_ABI)).toolchain,
    dune: () => compiler.workspace.compiler.toolchain(),
  });
  const isFit = toolchain.program("ocamlopt") &&
    looksUpNamesAlone(await CTools.of(toolchain).glibcVersion());
  if (isFit) return (await build(compiler, "portable")).executable;
}
