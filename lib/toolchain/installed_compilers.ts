// The compilers of a data home, and its default: the one that a script gets when nothing on `PATH`
// or in its settings decides. The default is the first that was installed, and never changes.

import { readCacheFile, writeCacheFile } from "../base/cache_file.ts";
import { areaOf } from "../base/data_home.ts";
import { listIfExists } from "../base/files.ts";
import type { LockedVersion, ToolchainRequest } from "./request.ts";
import { installedSource } from "./sources.ts";
import { readReceipt, type Receipt } from "./store/receipt.ts";

const TAG = "dk-default-compiler-1";

/** A compiler in the data home. */
export interface Installation extends LockedVersion {
  receipt: Receipt;
}

function defaultPath(dataHome: string): string {
  return `${areaOf(dataHome, "toolchains")}/default`;
}

/** Describes the compiler that a receipt holds. */
function installationOf(receipt: Receipt): Installation {
  return {
    receipt,
    version: receipt.compiler!.version,
    source: installedSource(receipt.compiler!),
  };
}

/** The installed compilers, by the names of their folders. Reads each only when it is reached. */
export function* installedCompilers(request: ToolchainRequest): Generator<Installation> {
  for (const { name } of listIfExists(areaOf(request.dataHome, "toolchains"))) {
    const receipt = name.startsWith("ocaml-") && readReceipt(name, request);
    if (receipt) yield installationOf(receipt);
  }
}

/** The data home's default compiler, if it has one. gc may have removed its installation. */
export function defaultCompiler(request: ToolchainRequest): LockedVersion | undefined {
  const recorded = readCacheFile<LockedVersion | null>(defaultPath(request.dataHome), TAG);
  if (recorded !== undefined) return recorded ?? undefined;
  // In a data home without this record, the default is the first compiler by name.
  const [first] = installedCompilers(request);
  return first && { version: first.version, source: first.source };
}

/**
 * Runs the install of a compiler without letting it change the default. If there is no default yet,
 * the new compiler becomes the default, unless it is installed only `forTool`.
 */
export async function keepingDefault(
  install: () => Promise<Receipt>,
  { request, forTool = false }: { request: ToolchainRequest; forTool?: boolean },
): Promise<Receipt> {
  const path = defaultPath(request.dataHome);
  const record = (compiler: LockedVersion | null): void => writeCacheFile(path, TAG, compiler);
  if (readCacheFile(path, TAG) === undefined) record(defaultCompiler(request) ?? null);
  const receipt = await install();
  const { version, source } = installationOf(receipt);
  if (!forTool && !defaultCompiler(request)) record({ version, source });
  return receipt;
}
