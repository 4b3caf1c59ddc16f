import { buildLibrary, type BuiltLibrary, cFilesIn, type LibraryContext } from "./build_library.ts";
import { openGmp } from "./gmp.ts";
import { openLibcurl } from "./libcurl.ts";
import { openSqlite } from "./sqlite.ts";

/** A C library that dk can build for every target. */
export interface PortableLibrary {
  /** As in `-l`. */
  name: string;
  /** Its name for pkg-config, and so in `cLibraries`. */
  pkgConfig: string;
  open(context: LibraryContext): Promise<BuiltLibrary>;
}

function openZlib(context: LibraryContext): Promise<BuiltLibrary> {
  return buildLibrary(context, {
    name: "z",
    packages: ["zlib1g-dev"],
    inputs: [],
    prepare: ([root]) => ({
      groups: [{ files: cFilesIn(root!), flags: ["-DHAVE_UNISTD_H", "-DHAVE_STDARG_H"] }],
      headers: [`${root}/zlib.h`, `${root}/zconf.h`],
    }),
  });
}

/** The C libraries that dk builds from the distribution's sources. */
export const PORTABLE_LIBRARIES: readonly PortableLibrary[] = [
  { name: "curl", pkgConfig: "libcurl", open: openLibcurl },
  { name: "gmp", pkgConfig: "gmp", open: openGmp },
  { name: "sqlite3", pkgConfig: "sqlite3", open: openSqlite },
  { name: "z", pkgConfig: "zlib", open: openZlib },
];
