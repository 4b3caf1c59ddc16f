import type { Compiler } from "./compiler.ts";
import type { Root } from "./findlib/findlib_catalog.ts";
import type { PackageIndex } from "./findlib/package.ts";
import type { ProviderName } from "./request.ts";
import type { SearchPaths } from "./store/receipt.ts";

export type { Package, PackageIndex, Rewriter } from "./findlib/package.ts";
export type { ToolchainRequest } from "./request.ts";

/** An OCaml compiler that is ready to run. */
export interface Toolchain {
  /** Such as `4.13.1`. */
  readonly version: string;
  /** How it came to this machine. */
  readonly provider: ProviderName;
  /** Who built it: a release such as `debian:trixie`, `conda-forge`, `opam`, `archive` or `path`. */
  readonly source: string;
  /** The codename of the distribution's release that built it, such as `trixie`, if one did. */
  readonly release?: string;
  /**
   * The unpacked system whose C library it links against, if that is not the machine's. A program
   * that is linked dynamically names this folder and does not start without it.
   */
  readonly root?: string;
  readonly compiler: Compiler;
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
  /** Variables that a compiled program needs, such as where C stubs and data are. Often none. */
  readonly runEnv: Readonly<Record<string, string>>;
  /**
   * How to start a user's program: with these variables and, if it is bytecode, with these flags
   * for `ocamlrun`. It sets fewer variables than `runEnv` where it can, as child processes inherit
   * them.
   */
  readonly scriptStart: { env: Readonly<Record<string, string>>; runtimeFlags: readonly string[] };
  readonly packages: PackageIndex;
  /** Whether packages in dk's opam root shadow others of the same name, instead of the reverse. */
  readonly prefersOpam: boolean;
  /** The folders that hold its packages, in search order. */
  roots(): Root[];
  /** The folders of one kind that dk has added and the compiler's tools must be told of. */
  folders(kind: keyof SearchPaths): string[];
  /**
   * Tells whether the toolchain has packages such as `lwt.unix` and `yojson >= 2.2`, each with all
   * its dependencies, and at the versions of the request's lock.
   */
  meets(requirements: readonly string[]): boolean;
  /**
   * The path of the fastest `ocamlc`, `ocamlrun`, `ocamllex`, … or of a program that dk installed
   * with a package, if there is one. `ocamlopt` is returned only if an assembler and a C compiler
   * are found too.
   */
  program(name: string): string | undefined;
}
