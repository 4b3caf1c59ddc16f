import { hasApt } from "./apt.ts";
import { aptProvider } from "./apt_provider.ts";
import { condaProvider } from "./conda_provider.ts";
import { findOpam, installOpamCompiler, installOpamPackages } from "./opam_provider.ts";
import { AssembledToolchain } from "../assemble_toolchain.ts";
import { opamPackagesOf } from "./provider_names.ts";
import type { Provider } from "./provider.ts";
import { releaseProvider } from "./release_provider.ts";
import { otherReleases } from "./releases.ts";

const opamProvider: Provider = {
  source: "opam",
  hasBuiltPackages: false,
  isPresent: () => findOpam() !== undefined,
  resolveCompiler: ({ constraint }, request) =>
    Promise.resolve({
      version: constraint ?? "4.14",
      install: () => installOpamCompiler({ ...request, version: constraint }),
    }),
  resolvePackages: ({ compiler }, wanted, request) =>
    Promise.resolve({
      install: () =>
        installOpamPackages(new AssembledToolchain(compiler, request), [
          ...new Set(wanted.flatMap(({ name }) => opamPackagesOf(name))),
        ], request),
    }),
};

/**
 * The providers that this machine can use, from the best: the newest stable compiler with built
 * packages, the other releases, conda-forge, and opam, which must build even the compiler.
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
