import { aptProvider } from "./apt_provider.ts";
import { condaProvider } from "./conda_provider.ts";
import { findOpam, installOpamCompiler, installOpamPackages } from "./opam_provider.ts";
import { AssembledToolchain } from "../assemble_toolchain.ts";
import { opamPackagesOf } from "./provider_names.ts";
import type { Provider } from "./provider.ts";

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
 * The providers that this machine can use, from the best. apt has built packages for its compiler,
 * and opam must build even the compiler.
 */
export function presentProviders(): Provider[] {
  return [aptProvider, condaProvider, opamProvider].filter((provider) => provider.isPresent());
}
