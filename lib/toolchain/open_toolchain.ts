import { areaOf } from "../base/data_home.ts";
import { listIfExists } from "../base/files.ts";
import { EXE } from "../base/host.ts";
import { type Compiler, findProgram, foldersOf, type Location, openCompiler } from "./compiler.ts";
import {
  type CompilerReceipt,
  isSupported,
  markUsed,
  readReceipt,
  RECEIPT,
  satisfies,
  siteAt,
} from "./installed.ts";
import { OpenedToolchain } from "./opened_toolchain.ts";
import type { Toolchain, ToolchainRequest } from "./toolchain.ts";

/** Opens the compiler that dk installed in `folder`, if that is complete and of the right version. */
export async function openInstalled(
  folder: string,
  request: ToolchainRequest,
): Promise<OpenedToolchain | undefined> {
  const receipt = readReceipt<CompilerReceipt>(folder);
  if (!receipt || !satisfies(receipt.version, request.version)) return;
  request.witness.published(`${folder}/${RECEIPT}`);
  markUsed(folder);
  const bins = receipt.bins.map((bin) => `${folder}/${bin}`);
  const location: Location = {
    provider: receipt.provider,
    ocamlc: `${bins[0]}/ocamlc${EXE}`,
    installed: { stdlibDir: `${folder}/${receipt.stdlib}`, bins, site: siteAt(folder, receipt) },
  };
  return new OpenedToolchain(await openCompiler(location, request), request);
}

async function compilerOnPath(request: ToolchainRequest): Promise<Compiler | undefined> {
  const { witness } = request;
  const ocamlc = findProgram("ocamlc", foldersOf(witness.env("PATH")), witness);
  return ocamlc === undefined ? ocamlc : await openCompiler({ provider: "path", ocamlc }, request);
}

/**
 * The compiler for a request: that of the `Env` archive, else the one on `PATH` if its version
 * fits, else one in the data home, which is installed if need be. Starts no process once the
 * compiler is known. Throws a `DkError` that says how to get OCaml if dk cannot.
 */
export async function openToolchain(request: ToolchainRequest): Promise<Toolchain> {
  const onPath = await compilerOnPath(request);
  const version = onPath?.config.version;
  if (onPath && isSupported(version!) && satisfies(version!, request.version)) {
    return new OpenedToolchain(onPath, request);
  }
  const area = areaOf(request.dataHome, "toolchains");
  for (const { name } of listIfExists(area)) {
    const toolchain = name.startsWith("ocaml-") && await openInstalled(`${area}/${name}`, request);
    if (toolchain) return toolchain;
  }
  const { installCompiler } = await import("./install_compiler.ts");
  return await installCompiler(request, onPath);
}
