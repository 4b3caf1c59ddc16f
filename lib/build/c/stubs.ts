// The C stubs of a link plan, for the toolchain's own target. Native code links their objects.
// Bytecode and toplevels load them as a shared library.

import { DkError } from "../../base/errors.ts";
import { listIfExists } from "../../base/files.ts";
import { sha256 } from "../../base/hash.ts";
import { log } from "../../base/log.ts";
import { capture } from "../../base/process.ts";
import type { Package, Toolchain } from "../../toolchain/toolchain.ts";
import type { Builder } from "../builder.ts";
import type { LinkPlan } from "../link_plan.ts";
import { toolCommand, toolInputs } from "../workshop.ts";
import { type CCompiler, toolchainCCompiler } from "./c_compiler.ts";
import { compileC } from "./compile_c.ts";

/** The compiled C of a program. */
export interface Stubs {
  /** The hash of each object file, by name. Empty if the program only names C libraries. */
  readonly objects: ReadonlyMap<string, string>;
  /** The C linker's flags for the `cLibraries`. */
  readonly linkFlags: readonly string[];
  /** The linker's flags for a static link, which include those libraries' own dependencies. */
  readonly staticLinkFlags: readonly string[];
  /** A hash of the objects, the C libraries and the C compiler. */
  readonly identity: string;
  readonly cc: CCompiler;
  /** The toolchain to link and run with, whose variables find the libraries. */
  readonly toolchain: Toolchain;
}

/** The parts of a link plan that building its C needs. */
type CPlan = Pick<LinkPlan, "foreign" | "packages" | "entry">;

const UNDEFINED = /undefined (?:reference to [`']|symbol: )(\w+)/g;

/**
 * Compiles the C files of a plan, and installs its C libraries if they are missing. The warnings of
 * You files follow the builder's options.
 *
 * @throws {DkError} If a C file fails to compile, or a library cannot be installed.
 */
export async function compileStubs(builder: Builder, { foreign, packages }: CPlan): Promise<Stubs> {
  const { workshop, options: { warnings: shown = "fresh", fatalWarnings } } = builder;
  const libraries = await workshop.ensureCLibraries(
    foreign.flatMap(({ cLibraries }) => cLibraries),
  );
  const { toolchain } = libraries;
  const cc = toolchainCCompiler({ ...workshop, toolchain }, {
    packages,
    libraryFlags: libraries.compileFlags,
  });
  const { objects, warnings: all } = await compileC(workshop, foreign, cc);
  const others = builder.analysis.units.filter(({ origin }) => origin !== "you")
    .flatMap((unit) => unit.foreign?.sources ?? []);
  const warnings = all.filter(({ path }) => !others.some((source) => source.path === path));
  if (fatalWarnings && shown !== "none" && warnings.length > 0) {
    throw new DkError("Warnings in the C stubs are fatal", {
      output: warnings.map(({ text }) => text).join(""),
      hint: "Mend them, or run without --fatal-warnings",
    });
  }
  for (const { text, isFresh } of warnings) {
    if ((shown === "all" || (shown === "fresh" && isFresh)) && log.shows("WARNING")) log.line(text);
  }
  const { linkFlags, staticLinkFlags } = libraries;
  const identity = sha256([libraries.identity, cc.identity, ...objects.values()].join());
  return { objects, linkFlags, staticLinkFlags, identity, cc, toolchain };
}

/** The symbols that neither OCaml's runtime nor the stubs of a package define. */
function unprovided(symbols: readonly string[], packages: readonly Package[]): string[] {
  const foreign = [...new Set(symbols)].filter((name) => !/^(caml_|Caml_)/.test(name));
  if (foreign.length === 0) return [];
  const archives = [...new Set(packages.map(({ dir }) => dir))].flatMap((dir) =>
    listIfExists(dir).filter(({ name }) => /^lib(?!asmrun|camlrun).*\.a$/.test(name))
      .map(({ name }) => new TextDecoder("latin1").decode(Deno.readFileSync(`${dir}/${name}`)))
  );
  return foreign.filter((name) => !archives.some((text) => text.includes(`${name}\0`)));
}

/**
 * Links stubs into a shared library, and gives its path in the value store.
 *
 * @throws {DkError} If they call a function that nothing defines.
 */
export async function linkSharedStubs(
  { workshop }: Builder,
  stubs: Stubs,
  { packages, entry }: CPlan,
): Promise<string> {
  const { engine, toolchain: { config } } = workshop;
  if (config.supports_shared_libraries === "false" || config.os_type === "Win32") {
    throw new DkError("On this system, dk cannot load C stubs into bytecode", {
      hint: "Use --backend=native",
    });
  }
  const { outputs } = await engine.obtain({
    key: `link the C stubs of ${entry?.id ?? "the project"}`,
    group: "link C stubs",
    local: true,
    inputs: { "the C code": stubs.identity, ...toolInputs(workshop, packages) },
    async run() {
      const cwd = workshop.makeFolder();
      for (const [name, hash] of stubs.objects) engine.values.expose(hash, cwd, name);
      // The runtime's functions are found when the library is loaded. Any other that is missing
      // would then end the program, so the linker is asked to list them.
      const flags = Deno.build.os === "darwin"
        ? ["-undefined", "dynamic_lookup"]
        : ["-Wl,-z,defs,--warn-unresolved-symbols,--no-as-needed"];
      const args = [
        "-shared",
        ...flags,
        "-o",
        "stubs.so",
        ...stubs.objects.keys(),
        ...stubs.linkFlags,
        "-lm",
        "-pthread",
      ];
      const command = stubs.cc.command(args, { cwd, root: cwd });
      const { success, stderr } = await capture({
        ...command,
        env: { ...command.env, LC_ALL: "C" },
      });
      if (!success) throw new DkError("Cannot link the C stubs", { output: stderr });
      const missing = unprovided(
        [...stderr.matchAll(UNDEFINED)].map(([, name]) => name!),
        packages,
      );
      if (missing.length > 0) {
        throw new DkError(`The C stubs use ${missing.join(", ")}, which nothing defines`, {
          hint: 'Name the C library as pkg-config does: [@@@dk { cLibraries = [ "zlib" ] }]',
        });
      }
      return { outputs: { library: engine.values.adopt(`${cwd}/stubs.so`) }, notes: {} };
    },
  });
  return engine.values.pathWithExtension(outputs.library!, ".so");
}

/**
 * For a toplevel: writes a plan's stubs into `dir`, and gives the `.cma` to load before the units
 * and after the packages. Gives nothing if the plan has no C.
 */
export async function writeStubsArchive(
  builder: Builder,
  plan: CPlan,
  dir: string,
): Promise<string | undefined> {
  if (plan.foreign.length === 0) return;
  const library = await linkSharedStubs(builder, await compileStubs(builder, plan), plan);
  Deno.copyFileSync(library, `${dir}/dk_stubs.so`);
  const args = ["-a", "-dllib", `${dir}/dk_stubs.so`, "-o", "dk_stubs.cma"];
  const { success, stderr } = await capture(
    toolCommand(builder.workshop, { tool: "ocamlc", args, cwd: dir }),
  );
  if (!success) throw new DkError("Cannot link the C stubs", { output: stderr });
  return `${dir}/dk_stubs.cma`;
}
