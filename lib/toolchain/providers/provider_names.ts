// What each provider calls a findlib package, where that is not its usual name. A key is a findlib
// name; the entry of a package also serves the packages inside it.

/** The part between `lib` and `-ocaml-dev`; a whole name after `=`; or nothing if there is none. */
const DEBIAN: Record<string, string> = {
  ANSITerminal: "ansi-terminal",
  "compiler-libs": "=ocaml-compiler-libs",
  "conduit-lwt-unix": "conduit-lwt",
  // Debian's libhttp-ocaml-dev is an unrelated, older library.
  http: "",
  gsl: "ocamlgsl",
  lwt_ppx: "lwt",
  lwt_react: "lwt",
  macaddr: "ipaddr",
  menhirLib: "menhir",
  "mirage-crypto-ec": "mirage-crypto",
  "mirage-crypto-pk": "mirage-crypto",
  "mirage-crypto-rng": "mirage-crypto",
  ounit2: "ounit",
  ppx_bitstring: "bitstring",
  ppx_cstruct: "cstruct",
  visitors: "ppx-visitors",
};

/** Several names where opam builds a part of a package only beside another package. */
const OPAM: Record<string, string> = {
  bz2: "camlbz2",
  "ctypes.foreign": "ctypes ctypes-foreign",
  curl: "ocurl",
  "curl.lwt": "ocurl curl_lwt",
  findlib: "ocamlfind",
  "fmt.cli": "fmt cmdliner",
  inifiles: "ocaml-inifiles",
  "logs.cli": "logs cmdliner",
  "logs.fmt": "logs fmt",
  "logs.lwt": "logs lwt",
  zip: "camlzip",
};

function lookUp(table: Record<string, string>, findlibName: string): string {
  const outermost = findlibName.split(".")[0]!;
  const key = [findlibName, outermost].find((name) => Object.hasOwn(table, name));
  return key === undefined ? outermost : table[key]!;
}

/** The Debian package that would hold a findlib package. Not every release has it. */
export function debianPackageOf(findlibName: string): string | undefined {
  const name = lookUp(DEBIAN, findlibName).toLowerCase().replaceAll("_", "-");
  if (name === "") return;
  return name[0] === "=" ? name.slice(1) : `lib${name.replace(/^ocaml-/, "")}-ocaml-dev`;
}

/** The opam packages that together provide a findlib package. */
export function opamPackagesOf(findlibName: string): string[] {
  return lookUp(OPAM, findlibName).split(" ");
}
