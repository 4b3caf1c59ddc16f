import type { Witness } from "../base/witness.ts";

/** How a compiler came to this machine. */
export type ProviderName = "path" | "apt" | "conda" | "opam" | "archive";

/** An exact version, and where it came from, as `Toolchain.source` names that. */
export interface LockedVersion {
  version: string;
  source: string;
}

/** What a lock of version 2 selects. */
export interface LockedVersions {
  /** The lock file, for messages. */
  path: string;
  ocaml: LockedVersion;
  /** By findlib name. */
  packages: Readonly<Record<string, LockedVersion>>;
}

/** What decides which compiler is used and what may be installed. */
export interface ToolchainRequest {
  dataHome: string;
  witness: Witness;
  /** The user's pin of the compiler, a constraint such as `5.3` or `>= 5.1`. dk always obeys it. */
  version?: string;
  /** The file, or `path:line`, that holds the pin. The default is `dkproject.jsonc`. */
  pinnedIn?: string;
  /** Pins the compiler and the packages that it names, unless `version` excludes its compiler. */
  lock?: LockedVersions;
  /** Take the compiler from `<envUrlBase>/stdexport-<abi>.zip`. */
  envUrlBase?: string;
  /** Ask for consent before any build with opam, since its packages run their own scripts. */
  asksBeforeOpam?: boolean;
  offline: boolean;
  allowInsecureHttp: boolean;
}
