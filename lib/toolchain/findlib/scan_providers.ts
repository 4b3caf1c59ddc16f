import { readIfExists } from "../../base/files.ts";
import { basename } from "../../base/path.ts";
import { unitsOfArchive } from "../../ocaml_formats/digests.ts";
import type { Compiler } from "../compiler.ts";
import { DRIVER, type FindlibCatalog, PROGRAM } from "./findlib_catalog.ts";

/** Which package provides each module, and each archive by its name without extension. */
export interface Providers {
  modules: Record<string, string>;
  archives: Record<string, string>;
}

function unitsInArchive(path: string): string[] {
  const bytes = readIfExists(path);
  return bytes ? unitsOfArchive(bytes) : [];
}

/** Reads every package of a catalog. Where several provide a name, the first in the search wins. */
export function scanProviders(catalog: FindlibCatalog, compiler: Compiler): Providers {
  const implemented: [string, string][] = [];
  const declared: [string, string][] = [];
  const archives: [string, string][] = [];
  const entries = catalog.scan();
  const withArchives = new Set(
    entries.filter((entry) => catalog.archives(entry, ["byte", ...DRIVER]).length > 0)
      .map(({ dir }) => dir),
  );
  for (const entry of entries) {
    const own = catalog.archives(entry, ["byte", ...PROGRAM]);
    const isShared = entry.dir === compiler.stdlibDir;
    const units = catalog.units(entry).filter((unit) =>
      !unit.includes("__") && (isShared || !compiler.stdlibUnits.includes(unit))
    );
    const by = (key: string): [string, string] => [key, entry.name];
    archives.push(...own.map((path) => by(basename(path).replace(/\.\w+$/, ""))));
    implemented.push(...own.flatMap(unitsInArchive).filter((unit) => units.includes(unit)).map(by));
    // An interface without an implementation belongs to the first package with an archive in its
    // folder.
    if (!isShared && (own.length > 0 || !withArchives.has(entry.dir))) {
      declared.push(...units.map(by));
    }
  }
  return {
    modules: Object.fromEntries([...implemented, ...declared].reverse()),
    archives: Object.fromEntries(archives.reverse()),
  };
}
