// What each provider calls a findlib package.

import { debsOf, INDEXED_RELEASES } from "../findlib/debian_index.ts";

/**
 * The opam packages for a findlib name, where they differ from the name of its top-level package.
 * An entry for a top-level package also covers its subpackages. Several are listed where opam
 * builds a subpackage only if an optional dependency is installed.
 */
const OPAM: Record<string, string> = {
  "bos.setup": "bos cmdliner",
  "ctypes.foreign": "ctypes ctypes-foreign",
  "curl.lwt": "curl curl_lwt",
  findlib: "ocamlfind",
  "fmt.cli": "fmt cmdliner",
  "logs.cli": "logs cmdliner",
  "logs.fmt": "logs fmt",
  "logs.lwt": "logs lwt",
  zip: "camlzip",
};

/**
 * The Debian package that holds a findlib package in a release, which is named by its codename. For
 * a release that is not indexed, such as Ubuntu's, the result is a guess.
 */
export function debianPackageOf(findlibName: string, release?: string): string | undefined {
  const top = findlibName.split(".")[0]!;
  if (top === "compiler-libs") {
    const isOld = release === undefined || /^(bullseye|bookworm|jammy|noble)$/.test(release);
    return isOld ? "ocaml-compiler-libs" : "libcompiler-libs-ocaml-dev";
  }
  // After Debian 12, this part of ctypes is a package of its own, which not every release has.
  const debs = debsOf(
    findlibName === "ctypes.foreign" && release !== "bookworm" ? "ctypes-foreign" : top,
  );
  if (release !== undefined && INDEXED_RELEASES.includes(release)) return debs.get(release);
  const stem = top.toLowerCase().replaceAll("_", "-").replace(/^ocaml-/, "");
  return [...debs.values()][0] ?? `lib${stem}-ocaml-dev`;
}

/** The opam packages that together provide a findlib package. */
export function opamPackagesOf(findlibName: string): string[] {
  const top = findlibName.split(".")[0]!;
  const key = [findlibName, top].find((name) => Object.hasOwn(OPAM, name));
  return key === undefined ? [top] : OPAM[key]!.split(" ");
}
