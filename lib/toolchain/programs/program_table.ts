// The OCaml tools that dk installs on demand.

/** Where a program comes from, and what it must match. */
export interface KnownProgram {
  /** Its Debian packages. The version of the first is the program's version. */
  readonly debian: readonly string[];
  /** The findlib name that makes opam build it. */
  readonly opam: string;
  /** Its package in conda-forge, if it has one. */
  readonly conda?: string;
  /**
   * How it is tied to a compiler. `compiler`: it reads the compiler's files, or generates code for
   * its own runtime library, so it must come from the same toolchain. `library`: the same, but only
   * for some uses, so a mismatched build is better than none.
   */
  readonly tie?: "compiler" | "library";
  /** The oldest version that dk supports. */
  readonly atLeast?: string;
  /** The codenames of the releases that do not have it, or have one that is too old. */
  readonly absentFrom?: readonly string[];
  /** The argument that makes it print its version, if that is not `--version`. */
  readonly versionFlag?: string;
}

const EARLY = ["bookworm", "jammy"];

const PROGRAMS: Readonly<Record<string, KnownProgram>> = {
  "dune": {
    debian: ["ocaml-dune"],
    opam: "dune",
    conda: "ocaml-dune",
    atLeast: "3.0",
    absentFrom: EARLY,
  },
  "cppo": { debian: ["cppo"], opam: "cppo", versionFlag: "-version" },
  "ocamlformat": { debian: ["ocamlformat"], opam: "ocamlformat", absentFrom: EARLY },
  "ocp-indent": { debian: ["ocp-indent"], opam: "ocp-indent" },
  "ocaml-crunch": { debian: ["ocaml-crunch"], opam: "crunch", absentFrom: EARLY },
  "menhir": { debian: ["menhir", "libmenhir-ocaml-dev"], opam: "menhir", tie: "library" },
  "atdgen": {
    debian: ["libatdgen-ocaml-dev"],
    opam: "atdgen",
    tie: "compiler",
    versionFlag: "-version",
  },
  "js_of_ocaml": { debian: ["js-of-ocaml"], opam: "js_of_ocaml-compiler", tie: "compiler" },
  "ocaml-mdx": { debian: ["libmdx-ocaml-dev"], opam: "mdx", tie: "compiler", absentFrom: EARLY },
  "ocamlbuild": { debian: ["ocamlbuild"], opam: "ocamlbuild", tie: "compiler" },
  "ocamlmerlin": {
    debian: ["ocaml-merlin"],
    opam: "merlin",
    tie: "compiler",
    absentFrom: EARLY,
    versionFlag: "-version",
  },
  "odoc": { debian: ["ocaml-odoc"], opam: "odoc", tie: "compiler" },
};

/** What dk knows of a program, if it can install it. */
export function knownProgram(name: string): KnownProgram | undefined {
  return Object.hasOwn(PROGRAMS, name) ? PROGRAMS[name] : undefined;
}
