// Every folder of the "toolchains" area is one installation. It counts only once its receipt is
// there, which is written last. Its file `used` has the time at which a build last wanted it.

import { readCacheFile } from "../base/cache_file.ts";
import { areaOf } from "../base/data_home.ts";
import { statIfExists } from "../base/files.ts";
import type { Toolchain } from "./toolchain.ts";

/** The name of the file that completes an installation. */
export const RECEIPT = "receipt";

/** The format of a receipt. */
export const RECEIPT_TAG = "dk-receipt-1";

const HOUR_MS = 3_600_000;

/** Folders that hold libraries. A receipt has them relative to its own folder. */
export interface Site {
  /** Folders of findlib packages. */
  roots: string[];
  /** Folders of the C stubs that bytecode loads. */
  stubs: string[];
  /** Folders of C libraries, for the linker. */
  linked: string[];
  /** Those of them from which programs load shared libraries. */
  loaded: string[];
}

/** The receipt of a compiler. */
export interface CompilerReceipt extends Site {
  provider: Toolchain["provider"];
  version: string;
  /** Folders of programs; the first holds `ocamlc`. */
  bins: string[];
  stdlib: string;
}

/** The folder of the installation called `name`. */
export function installationPath(dataHome: string, name: string): string {
  return `${areaOf(dataHome, "toolchains")}/${name}`;
}

/** The receipt of the installation in `folder`, if it is complete. */
export function readReceipt<T>(folder: string): T | undefined {
  return readCacheFile<T>(`${folder}/${RECEIPT}`, RECEIPT_TAG);
}

/** Notes, to the hour, that an installation is in use. */
export function markUsed(folder: string): void {
  if (Date.now() - Number(statIfExists(`${folder}/used`)?.mtime ?? 0) < HOUR_MS) return;
  try {
    Deno.writeTextFileSync(`${folder}/used`, "\n");
  } catch {
    // An installation that is shared read-only is not this user's to collect.
  }
}

/** Makes the folders of a receipt absolute. */
export function siteAt(folder: string, site: Site): Site {
  const at = (paths: string[]): string[] => paths.map((path) => `${folder}/${path}`);
  const { roots, stubs, linked, loaded } = site;
  return { roots: at(roots), stubs: at(stubs), linked: at(linked), loaded: at(loaded) };
}

/** The installation that holds what a provider added to a compiler. */
export function packagesName(
  provider: "apt" | "opam",
  compiler: Pick<Toolchain, "provider" | "version" | "identity">,
): string {
  const { version, identity } = compiler;
  return `packages-${provider}-${compiler.provider}-${version}-${identity.slice(0, 12)}`;
}

/** Tells whether a compiler's version is the `wanted` one, or `4.14.2` where `4.14` is wanted. */
export function satisfies(version: string, wanted: string | undefined): boolean {
  return wanted === undefined || version === wanted ||
    (version.startsWith(wanted) && /[.+~]/.test(version[wanted.length]!));
}

/** Tells whether dk works with this version of OCaml: 4.13 or later. */
export function isSupported(version: string): boolean {
  const [major = 0, minor = Infinity] = version.split(".").map((part) => parseInt(part));
  return major > 4 || (major === 4 && minor >= 13);
}
