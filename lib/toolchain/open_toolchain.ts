import { areaOf } from "../base/data_home.ts";
import { listIfExists } from "../base/files.ts";
import { type Compiler, findProgram, foldersOf, openCompiler } from "./compiler.ts";
import { fits, readReceipt } from "./store/receipt.ts";
import { OpenedToolchain } from "./opened_toolchain.ts";
import type { Toolchain, ToolchainRequest } from "./toolchain.ts";

async function compilerOnPath(request: ToolchainRequest): Promise<Compiler | undefined> {
  const path = request.witness.env("PATH");
  if (!path) (await import("../policy/ask.ts")).requireEnv("to find the compiler", "PATH");
  const ocamlc = findProgram("ocamlc", foldersOf(path), request);
  return ocamlc === undefined ? ocamlc : await openCompiler({ provider: "path", ocamlc }, request);
}

/**
 * The compiler for a request: that of the `Env` archive, else the one on `PATH` if its version
 * fits, else one in the data home, which is installed if need be. Starts no process once the
 * compiler is known. Throws a `DkError` that says how to get OCaml if dk cannot.
 */
export async function openToolchain(request: ToolchainRequest): Promise<Toolchain> {
  if (request.envUrlBase !== undefined) {
    const { installArchive } = await import("./providers/archive_provider.ts");
    return await OpenedToolchain.at(await installArchive(request.envUrlBase, request), request);
  }
  const onPath = await compilerOnPath(request);
  if (onPath && fits(onPath.config.version!, request.version)) {
    return new OpenedToolchain(onPath, request);
  }
  // By name, Debian's compiler comes first. It is the one for which packages need no building.
  for (const { name } of listIfExists(areaOf(request.dataHome, "toolchains"))) {
    const receipt = name.startsWith("ocaml-") && readReceipt(name, request);
    if (receipt && fits(receipt.compiler!.version, request.version)) {
      return await OpenedToolchain.at(receipt, request);
    }
  }
  const { installCompiler } = await import("./install_compiler.ts");
  return await OpenedToolchain.at(await installCompiler(request, onPath), request);
}
