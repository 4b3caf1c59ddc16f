// A provider works in two steps. Resolving reads package lists and returns an offer of exact
// versions; installing that offer is what downloads packages and changes the data home. So dk can
// ask several providers before it chooses, and a request that none can meet installs nothing.

import type { Requirement } from "../../base/versions.ts";
import type { ToolchainRequest } from "../request.ts";
import type { Receipt } from "../store/receipt.ts";
import type { Toolchain } from "../toolchain.ts";

/** The compiler that is asked for. */
export interface CompilerQuery {
  /** The constraint on the version. Without it, the provider chooses. */
  constraint?: string;
  /**
   * Packages that the provider must have prebuilt for that compiler. Only if `hasBuiltPackages`.
   */
  packages?: readonly Requirement[];
}

/** A package that is asked for. */
export interface PackageQuery extends Requirement {
  /** Whether the user named it. If not, it was guessed, or a Them library named it. */
  vouched: boolean;
}

/** A compiler that a provider can install. */
export interface CompilerOffer {
  /** Exact, unless the provider learns that only by installing. */
  version: string;
  install(): Promise<Receipt>;
}

/** Packages that a provider can add to a toolchain. Open the toolchain again to see them. */
export interface PackageOffer {
  install(): Promise<void>;
}

/**
 * A source of compilers, and perhaps of packages. Resolving and installing throw `Unavailable` if
 * the provider cannot meet the request.
 */
export interface Provider {
  /** What a lock calls it, such as `debian:trixie`, `conda-forge` or `opam`. */
  readonly source: string;
  /** The series of its compiler, such as `5.3`, if it has only one. */
  readonly series?: string;
  /** Whether it has prebuilt packages for its compiler. */
  readonly hasBuiltPackages: boolean;
  /** Tells whether this machine can use it. Starts no process. */
  isPresent(): boolean;
  /** Tells whether it may have a findlib package prebuilt. Starts no process. */
  mayHaveBuilt?(name: string): boolean;
  resolveCompiler(query: CompilerQuery, request: ToolchainRequest): Promise<CompilerOffer>;
  /** The offer covers every requirement, at a version that meets its constraint. */
  resolvePackages?(
    toolchain: Toolchain,
    requirements: readonly PackageQuery[],
    request: ToolchainRequest,
  ): Promise<PackageOffer>;
}
