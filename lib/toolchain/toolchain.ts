import type { Witness } from "../base/witness.ts";

/** An installed findlib package. Paths are absolute. */
export interface Package {
  /** The findlib name, such as `lwt.unix`. */
  readonly name: string;
  readonly version: string;
  /** The folder to give to `-I`. */
  readonly dir: string;
  /** Whether `dir` is the standard library's folder, which the compiler searches anyway. */
  readonly isInStdlib: boolean;
  /** The names of the packages that it needs directly. */
  readonly requires: readonly string[];
  /** A package with bytecode archives but no native ones cannot be part of a native program. */
  readonly archives: { readonly bytecode: readonly string[]; readonly native: readonly string[] };
  /** Further flags for linking, such as where its C libraries are. */
  readonly linkFlags: readonly string[];
  /** A hash of its content, free of paths. It changes when the package changes in place. */
  readonly identity: string;
}

/** The findlib packages that a compiler can use. All that it reads is told to the witness. */
export interface PackageIndex {
  /** Tells whether the package with this findlib name is installed. */
  has(name: string): boolean;
  /** The installed package that provides a top-level module, such as `lwt.unix` for `Lwt_main`. */
  providerOf(moduleName: string): string | undefined;
  /** The installed package that holds an archive, such as `unix` for `unix.cma`. */
  ownerOf(archiveName: string): string | undefined;
  /** The named packages and all that they need, in link order. Throws if one is missing. */
  closure(names: Iterable<string>): readonly Package[];
  /** The compilation units whose interfaces lie in a package's folder. */
  unitsOf(name: string): ReadonlySet<string>;
}

/** An OCaml compiler that is ready to run. */
export interface Toolchain {
  /** Such as `4.13.1`. */
  readonly version: string;
  /** Where it came from. */
  readonly provider: "path" | "apt" | "conda" | "opam" | "archive";
  /** A hash of the compiler and its standard library, free of paths. */
  readonly identity: string;
  readonly stdlibDir: string;
  /** What `ocamlc -config` prints. */
  readonly config: Readonly<Record<string, string>>;
  /** The modules that `Stdlib` holds, such as `List`. */
  readonly stdlibModules: ReadonlySet<string>;
  /** All units whose interfaces lie in `stdlibDir`, such as `Stdlib__List`. */
  readonly stdlibUnits: ReadonlySet<string>;
  /** Variables that the compiler and its tools need. */
  readonly env: Readonly<Record<string, string>>;
  /** Variables that a compiled program needs, such as where C stubs are. Often none. */
  readonly runEnv: Readonly<Record<string, string>>;
  readonly packages: PackageIndex;
  /**
   * The path of the fastest `ocamlc`, `ocamlrun`, `ocamllex`, … or of a program that dk installed
   * with a package, if there is one. `ocamlopt` counts only beside an assembler and a C compiler.
   */
  program(name: string): string | undefined;
}

/** What decides which compiler is used and what may be installed. */
export interface ToolchainRequest {
  dataHome: string;
  witness: Witness;
  /** The `"ocaml"` of `dkproject.jsonc`. */
  version?: string;
  /** Take the compiler from `<envUrlBase>/stdexport-<abi>.zip`. */
  envUrlBase?: string;
  offline: boolean;
  allowInsecureHttp: boolean;
}

/** A preprocessor that applies several rewriters in one pass. */
export interface Rewriter {
  /** The program and its arguments, for the compiler's `-ppx`. */
  readonly command: readonly string[];
  /** A hash of the rewriters, free of paths. */
  readonly identity: string;
  /** The packages that rewritten code needs. */
  readonly runtimePackages: readonly string[];
}
