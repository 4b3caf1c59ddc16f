import { getEnv } from "../base/env.ts";
import { PATH_SEPARATOR } from "../base/host.ts";
import { basename, dirname, isAbsolute } from "../base/path.ts";
import { parseRequirement, satisfies } from "../base/versions.ts";
import { type Compiler, findProgram, foldersOf } from "./compiler.ts";
import { dataVariablesIn } from "./findlib/data_variables.ts";
import type { Root } from "./findlib/findlib_catalog.ts";
import { FindlibIndex } from "./findlib/findlib_index.ts";
import { findlibPathOf } from "./findlib_path.ts";
import { compilerOf } from "./open_compiler.ts";
import { lockedConstraint } from "./pins.ts";
import { sourceOf } from "./sources.ts";
import { debianOriginOf, upstreamVersion } from "./store/control_file.ts";
import { packagesName, readReceipt, type Receipt, type SearchPaths } from "./store/receipt.ts";
import type { Toolchain, ToolchainRequest } from "./toolchain.ts";

const STUB_VARIABLES = ["CAML_LD_LIBRARY_PATH", "OCAMLLIB", "CAMLLIB"];
const LOADER_PATH = Deno.build.os === "darwin" ? "DYLD_FALLBACK_LIBRARY_PATH" : "LD_LIBRARY_PATH";

/**
 * The search-path variable `name`, with `folders` before the user's value. Empty without folders.
 */
function listed(name: string, folders: string[], read = getEnv): Record<string, string> {
  if (folders.length === 0) return {};
  const own = read(name)?.split(PATH_SEPARATOR) ?? [];
  return { [name]: [...new Set([...folders, ...own])].join(PATH_SEPARATOR) };
}

/** How a toolchain differs from the usual one for its compiler. */
export interface AssemblyOptions {
  /** Packages in dk's opam root shadow other packages of the same name, instead of the reverse. */
  prefersOpam?: boolean;
  /** Uses only the packages installed with the compiler, as a cross target's toolchain must. */
  isIsolated?: boolean;
}

/** A compiler together with the packages that the machine and dk have for it. */
class AssembledToolchain implements Toolchain {
  readonly compiler: Compiler;
  readonly version: string;
  readonly provider: Toolchain["provider"];
  readonly identity: string;
  readonly stdlibDir: string;
  readonly config: Toolchain["config"];
  readonly stdlibUnits: ReadonlySet<string>;
  readonly stdlibModules: ReadonlySet<string>;
  readonly packages: FindlibIndex;
  readonly prefersOpam: boolean;
  readonly root?: string;
  readonly #isIsolated: boolean;
  readonly #request: ToolchainRequest;
  #added?: { apt: SearchPaths; opam: SearchPaths };
  #hasNativeTools?: boolean;

  constructor(compiler: Compiler, request: ToolchainRequest, options: AssemblyOptions) {
    this.compiler = compiler;
    this.#request = request;
    this.prefersOpam = options.prefersOpam ?? false;
    this.#isIsolated = options.isIsolated ?? false;
    this.root = compiler.installed?.root;
    this.version = compiler.config.version!;
    this.provider = compiler.provider;
    this.identity = compiler.identity;
    this.stdlibDir = compiler.stdlibDir;
    this.config = compiler.config;
    this.stdlibUnits = new Set(compiler.stdlibUnits);
    this.stdlibModules = new Set(
      compiler.stdlibUnits.filter((unit) => unit.startsWith("Stdlib__")).map((u) => u.slice(8)),
    ).add("LargeFile");
    this.packages = new FindlibIndex(compiler, request, {
      roots: () => this.roots(),
      linked: () => this.folders("linked"),
      versionOf(name, { dir }): string | undefined {
        const origin = debianOriginOf(name, dir);
        return origin && upstreamVersion(origin.version);
      },
    });
  }

  get source(): string {
    return sourceOf(this.compiler);
  }

  get release(): string | undefined {
    return this.source.split(":")[1];
  }

  meets(requirements: readonly string[]): boolean {
    const { packages } = this, request = this.#request;
    return requirements.every((text) => {
      const { name, constraint } = parseRequirement(text) ?? { name: text };
      if (!packages.has(name)) return false;
      if (constraint === undefined && !request.lock) return true;
      return packages.closure([name]).every((each) =>
        satisfies(each.version, lockedConstraint(each.name, request)) &&
        (each.name !== name || satisfies(each.version, constraint))
      );
    });
  }

  get runEnv(): Record<string, string> {
    const data = dataVariablesIn(this.#addedSites().opam.roots?.[0], this.#request);
    return { ...this.#libraryPaths(), ...data };
  }

  #libraryPaths(): Record<string, string> {
    const read = (name: string): string | undefined => this.#request.witness.env(name);
    const stubs = this.folders("stubs");
    // The `ocamlrun` of a Debian root finds its own C stubs without a variable, unless one of the
    // caller's variables would lead it to other stubs first.
    const isFound = this.root && stubs.length === 1 && !STUB_VARIABLES.map(read).some(Boolean);
    return {
      ...listed("CAML_LD_LIBRARY_PATH", isFound ? [] : stubs, read),
      ...listed(LOADER_PATH, this.folders("loaded"), read),
    };
  }

  get scriptStart(): Toolchain["scriptStart"] {
    if (!this.root) return { env: this.#libraryPaths(), runtimeFlags: [] };
    return { env: {}, runtimeFlags: this.folders("stubs").flatMap((dir) => ["-I", dir]) };
  }

  get env(): Record<string, string> {
    const added = this.folders("roots");
    return {
      ...this.compiler.env,
      ...this.runEnv,
      ...listed("CAML_LD_LIBRARY_PATH", this.folders("stubs")),
      ...listed("PATH", this.folders("bins")),
      ...listed("OCAMLPATH", added.length > 0 ? [...foldersOf(getEnv("OCAMLPATH")), ...added] : []),
      ...listed("LIBRARY_PATH", this.folders("linked")),
      ...listed("C_INCLUDE_PATH", this.folders("headers")),
      ...listed("PKG_CONFIG_PATH", this.folders("descriptions")),
      ...this.root && {
        PKG_CONFIG_LIBDIR: [`lib/${Deno.build.arch}-linux-gnu`, "lib", "share"]
          .flatMap((dir) => [`${this.root}/usr/${dir}/pkgconfig`, `/usr/local/${dir}/pkgconfig`])
          .join(PATH_SEPARATOR),
      },
    };
  }

  folders(kind: keyof SearchPaths): string[] {
    const { apt, opam } = this.#addedSites();
    const own = [this.compiler.site, apt];
    return (this.prefersOpam ? [opam, ...own] : [...own, opam]).flatMap((site) => site[kind] ?? []);
  }

  program(name: string): string | undefined {
    if (name === "ocamlopt" && !(this.#hasNativeTools ??= this.#findsNativeTools())) return;
    const { programs } = this.compiler;
    return Object.hasOwn(programs, name) ? programs[name] : findProgram(name, this.folders("bins"));
  }

  /** Tells whether the assembler and the C compiler, which `ocamlopt` runs, can be found. */
  #findsNativeTools(): boolean {
    const { env, config } = this.compiler;
    const path = [
      ...this.compiler.site.bins ?? [],
      ...foldersOf(this.#request.witness.env("PATH")),
    ];
    // Conda's compiler runs them through bash wrappers, which default to `as` and `cc`.
    const commands = config.asm === "conda-ocaml-as"
      ? [config.asm, "bash", env.CONDA_OCAML_AS ?? "as", env.CONDA_OCAML_CC ?? "cc"]
      : [config.asm, config.c_compiler];
    return commands.every((command = "") => {
      const program = command.split(" ")[0]!.replace(/\.exe$/, "");
      const folders = isAbsolute(program) ? [dirname(program)] : path;
      // These tools do not affect the compiled program, so the search is witnessed only if it
      // fails.
      return findProgram(basename(program), folders) ??
        findProgram(basename(program), folders, this.#request);
    });
  }

  #addedSites(): { apt: SearchPaths; opam: SearchPaths } {
    const site = (provider: "apt" | "opam"): SearchPaths =>
      readReceipt(packagesName(provider, this), this.#request)?.site ?? {};
    if (this.#isIsolated) return { apt: {}, opam: {} };
    return this.#added ??= { apt: site("apt"), opam: site("opam") };
  }

  roots(): Root[] {
    const { apt, opam } = this.#addedSites();
    const as = (kind: Root["kind"], dirs: string[] = []): Root[] =>
      dirs.map((dir) => ({ dir, kind }));
    const { installed } = this.compiler;
    const own = [
      ...as("machine", this.#isIsolated ? [] : foldersOf(this.#request.witness.env("OCAMLPATH"))),
      ...as("unpacked", apt.roots),
      ...installed
        ? as("unpacked", installed.site.roots)
        : as("machine", findlibPathOf(this.compiler, this.#request)),
    ];
    // Under `dk Ml.Exec`, OCAMLPATH lists dk's own folders too, which must not count as the
    // machine's.
    const isAdded = ({ dir, kind }: Root): boolean =>
      kind === "machine" && this.folders("roots").includes(dir);
    const built = as("opam", opam.roots);
    return (this.prefersOpam ? [...built, ...own] : [...own, ...built])
      .filter((root) => !isAdded(root))
      .filter((root, i, all) => all.findIndex(({ dir }) => dir === root.dir) === i);
  }
}

/** The toolchain of a compiler and the packages installed for it now. It misses later installs. */
export function assembleToolchain(
  compiler: Compiler,
  request: ToolchainRequest,
  options: AssemblyOptions = {},
): Toolchain {
  return new AssembledToolchain(compiler, request, options);
}

/** The toolchain of an installation that holds a compiler. */
export async function toolchainAt(receipt: Receipt, request: ToolchainRequest): Promise<Toolchain> {
  return assembleToolchain(await compilerOf(receipt, request), request);
}
