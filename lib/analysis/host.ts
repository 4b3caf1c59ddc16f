import type { Place } from "../base/errors.ts";
import type { Rewriter } from "../toolchain/toolchain.ts";
import type { PackageNeed } from "./resolve/package_needs.ts";
import type { AnalysisRequest } from "./resolve/request.ts";

/** Why some packages are to be installed. */
export interface InstallReasons {
  /** One for each package, in the same order. */
  readonly needs: readonly PackageNeed[];
  /** The other packages that the program needs, which are installed. Each may have a version. */
  readonly met: readonly string[];
  /** The module names that nothing provides, which a newer compiler may. */
  readonly unknown: readonly string[];
}

/** The services that the analysis needs. The compiler may change when packages are installed. */
export interface AnalysisHost {
  /** The path prefix for cache files. If absent, the analysis is never cached. */
  readonly memo?: string;
  /** The request for a pass with the current compiler. */
  request(): AnalysisRequest;
  /** Installs findlib packages, each perhaps with a version. That changes what `request` gives. */
  install(packages: string[], reasons: InstallReasons): Promise<void>;
  openRewriter(names: readonly string[]): Promise<Rewriter>;
  /** Receives the `ocaml` setting of a sole entry. Returns whether the compiler has changed. */
  pin?(setting: { text: string; place: Place }): Promise<boolean>;
}
