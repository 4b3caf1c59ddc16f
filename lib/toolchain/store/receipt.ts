// Every folder of the "toolchains" area is one installation. Its content lies in parts, which are
// folders that count only once the receipt names them; the receipt is written last and atomically.
// The mtime of the file `used` is when a build last used the installation.

import { readCacheFile } from "../../base/cache_file.ts";
import { areaOf } from "../../base/data_home.ts";
import { statIfExists } from "../../base/files.ts";
import type { Stamp } from "../../base/stamp.ts";
import { satisfies } from "../../base/versions.ts";
import type { ProviderName, ToolchainRequest } from "../request.ts";

/** The format of a receipt. */
export const RECEIPT_TAG = "dk-receipt-1";

const HOUR_MS = 3_600_000;

/** The folders in which tools look for things, each list in the order of the search. */
export interface SearchPaths {
  /** Programs. */
  bins?: string[];
  /** Findlib packages. */
  roots?: string[];
  /** C stubs that bytecode loads. */
  stubs?: string[];
  /** pkg-config's `.pc` files. */
  descriptions?: string[];
  /** C headers. */
  headers?: string[];
  /** C libraries, for the linker. */
  linked?: string[];
  /** C libraries that programs load. */
  loaded?: string[];
}

/** What a receipt says of a compiler. */
export interface InstalledCompiler {
  provider: ProviderName;
  version: string;
  stdlib: string;
  /** The release that built it, if that is not the machine's own. */
  source?: string;
  /** The unpacked system whose C library it uses, if that is not the machine's. */
  root?: string;
  /**
   * Identifies the compiler's build in place of a hash, since relocation writes paths into its
   * programs.
   */
  build?: string;
}

/** What an installation holds. In its file, paths are relative to the installation. */
export interface Receipt {
  /** The folders of the parts, newest first. */
  parts: string[];
  site: SearchPaths;
  /** The sizes of the essential files. If one differs, the installation is installed again. */
  vital?: [path: string, size: number][];
  /**
   * The installation's folder, if its files hold that path. A copy elsewhere is installed again.
   */
  fixedAt?: string;
  /** The first of the site's `bins` holds its `ocamlc`. */
  compiler?: InstalledCompiler;
}

/** The folder of the installation called `name`. */
export function installationPath(dataHome: string, name: string): string {
  return `${areaOf(dataHome, "toolchains")}/${name}`;
}

/** The installation that a path lies in, whichever data home holds it. */
export function installationAt(path: string): { dataHome: string; name: string } | undefined {
  const mark = installationPath("", ""), at = path.lastIndexOf(mark);
  if (at < 0) return;
  return { dataHome: path.slice(0, at), name: path.slice(at + mark.length).split("/")[0]! };
}

/** Changes every path of a receipt. */
export function mapPaths(receipt: Receipt, change: (path: string) => string): Receipt {
  const { parts, site, vital, compiler, fixedAt } = receipt;
  return {
    fixedAt,
    parts: parts.map(change),
    site: Object.fromEntries(Object.entries(site).map(([kind, dirs]) => [kind, dirs.map(change)])),
    vital: vital?.map(([path, size]) => [change(path), size]),
    compiler: compiler &&
      {
        ...compiler,
        stdlib: change(compiler.stdlib),
        root: compiler.root && change(compiler.root),
      },
  };
}

/**
 * Witnesses a file and returns its stamp. The stamp of a file that dk installed is trusted even
 * while it is recent, as nobody edits such a file.
 */
export function observe(path: string, { dataHome, witness }: ToolchainRequest): Stamp {
  if (!path.startsWith(areaOf(dataHome, "toolchains"))) return witness.file(path);
  witness.published(path);
  return { text: witness.observations.files[path]!, settled: true, size: 0 };
}

function markUsed(folder: string): void {
  if (Date.now() - Number(statIfExists(`${folder}/used`)?.mtime ?? 0) < HOUR_MS) return;
  try {
    Deno.writeTextFileSync(`${folder}/used`, "\n");
  } catch {
    // A shared installation may be read-only, and then this user's gc does not collect it either.
  }
}

/** The receipt of an installation, with absolute paths, if it is complete. */
export function readReceipt(name: string, request: ToolchainRequest): Receipt | undefined {
  const folder = installationPath(request.dataHome, name);
  observe(`${folder}/receipt`, request);
  const stored = readCacheFile<Receipt>(`${folder}/receipt`, RECEIPT_TAG);
  const receipt = stored && mapPaths(stored, (path) => `${folder}/${path}`);
  if (!receipt?.parts.every(statIfExists)) return;
  if (receipt.vital?.some(([path, size]) => statIfExists(path)?.size !== size)) return;
  const { fixedAt = folder } = receipt;
  if (fixedAt !== folder && statIfExists(fixedAt)?.ino !== statIfExists(folder)?.ino) return;
  markUsed(folder);
  return receipt;
}

/** The name of the installation that holds what a provider added to a compiler. */
export function packagesName(
  provider: "apt" | "opam",
  toolchain: { provider: ProviderName; version: string; identity: string },
): string {
  const { version, identity } = toolchain;
  return `packages-${provider}-${toolchain.provider}-${version}-${identity.slice(0, 12)}`;
}

/** Tells whether dk works with a version of OCaml, and it meets the constraint. */
export function fits(version: string, constraint: string | undefined): boolean {
  return satisfies(version, ">= 4.13") && satisfies(version, constraint);
}
