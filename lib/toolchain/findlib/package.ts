/** An installed findlib package. Paths are absolute. */
export interface Package {
  /** The findlib name, such as `lwt.unix`. */
  readonly name: string;
  readonly version: string;
  /** The folder to give to `-I`. */
  readonly dir: string;
  /** Whether `dir` is the standard library's folder, which the compiler searches anyway. */
  readonly isInStdlib: boolean;
  /** The findlib names of its direct dependencies. */
  readonly requires: readonly string[];
  /** A package with bytecode archives but no native ones cannot be part of a native program. */
  readonly archives: { readonly bytecode: readonly string[]; readonly native: readonly string[] };
  /** Further flags for linking, such as where its C libraries are. */
  readonly linkFlags: readonly string[];
  /** A hash of its content, free of paths. It changes when the package changes in place. */
  readonly identity: string;
}

/** The findlib packages that a compiler can use. Every file that it reads is witnessed. */
export interface PackageIndex {
  /** Tells whether the package with this findlib name is installed, with all its dependencies. */
  has(name: string): boolean;
  /** The missing or unusable package that keeps `name` from being used: itself or a dependency. */
  lacking(name: string): string | undefined;
  /** Tells a rewriter from a library: by its META file, or by its name if it is not installed. */
  isRewriter(name: string): boolean;
  /** The packages that code needs once the rewriter `name` has rewritten it. */
  runtimeOf(name: string): string[];
  /** The installed package that provides a top-level module, such as `lwt.unix` for `Lwt_main`. */
  providerOf(moduleName: string): string | undefined;
  /** The installed package that holds an archive, such as `unix` for `unix.cma`. */
  ownerOf(archiveName: string): string | undefined;
  /**
   * The named packages and their transitive dependencies, in link order. Throws if one is missing.
   * With `driver`, returns the packages to link into a ppx driver for the named rewriters.
   */
  closure(names: Iterable<string>, options?: { driver?: boolean }): readonly Package[];
  /** The compilation units whose interfaces lie in a package's folder. */
  unitsOf(name: string): ReadonlySet<string>;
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
