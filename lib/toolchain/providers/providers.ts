import { hasApt } from "./apt.ts";
import { aptProvider } from "./apt_provider.ts";
import { condaProvider } from "./conda_provider.ts";
import { opamProvider } from "./opam_provider.ts";
import type { Provider } from "./provider.ts";
import { releaseProvider } from "./release_provider.ts";
import { otherReleases } from "./releases.ts";

/**
 * The providers that this machine can use, in order of preference: the newest stable release with
 * prebuilt packages, the other releases, conda-forge, and opam, which must build even the compiler.
 */
export function presentProviders(): Provider[] {
  const { better, rest } = hasApt() ? otherReleases() : { better: [], rest: [] };
  return [
    ...better.map(releaseProvider),
    aptProvider,
    ...rest.map(releaseProvider),
    condaProvider,
    opamProvider,
  ].filter((provider) => provider.isPresent());
}
