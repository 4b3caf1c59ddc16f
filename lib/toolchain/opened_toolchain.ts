import { checksum, readCacheFile, writeCacheFile } from "../base/cache_file.ts";
import { areaOf } from "../base/data_home.ts";
import { getEnv } from "../base/env.ts";
import { statIfExists } from "../base/files.ts";
import { EXE, PATH_SEPARATOR } from "../base/host.ts";
import { basename, dirname, isAbsolute, resolve } from "../base/path.ts";
import { captureSync } from "../base/process.ts";
import { type Compiler, findProgram, foldersOf, openCompiler } from "./compiler.ts";
import type { Root } from "./findlib/findlib_catalog.ts";
import { FindlibIndex } from "./findlib/findlib_index.ts";
import { packagesName, readReceipt, type Receipt, type SearchPaths } from "./store/receipt.ts";
import type { Toolchain, ToolchainRequest } from "./toolchain.ts";

const FINDLIB_TAG = "dk-findlib-1";
const LOADER_PATH = Deno.build.os === "darwin" ? "DYLD_FALLBACK_LIBRARY_PATH" : "LD_LIBRARY_PATH";

/** What ocamlfind says of its settings. It holds while the file `conf` has the stamp `stamp`. */
interface FindlibSettings {
  conf: string;
  stamp: string;
  path: string[];
}

/** A variable that lists `folders` before the user's own, or nothing if there are no folders. */
function listed(name: string, folders: string[], read = getEnv): Record<string, string> {
  if (folders.length === 0) return {};
  const own = read(name)?.split(PATH_SEPARATOR) ?? [];
  return { [name]: [...new Set([...folders, ...own])].join(PATH_SEPARATOR) };
}

/** A compiler together with the packages that the machine and dk have for it. */
export class OpenedToolchain implements Toolchain {
  readonly compiler: Compiler;
  readonly version: string;
  readonly provider: Toolchain["provider"];
  readonly identity: string;
  readonly stdlibDir: string;
  readonly config: Toolchain["config"];
  readonly stdlibUnits: ReadonlySet<string>;
  readonly stdlibModules: ReadonlySet<string>;
  readonly packages: FindlibIndex;
  /** Whether packages of dk's opam root hide others of the same name, and not the reverse. */
  readonly prefersOpam: boolean;
  readonly #request: ToolchainRequest;
  #added?: { apt: SearchPaths; opam: SearchPaths };
  #hasNativeTools?: boolean;

  /** Opens the compiler of an installation. */
  static async at(receipt: Receipt, request: ToolchainRequest): Promise<OpenedToolchain> {
    const { provider, stdlib } = receipt.compiler!;
    const { site } = receipt;
    const location = {
      provider,
      ocamlc: `${site.bins![0]}/ocamlc${EXE}`,
      installed: { stdlib, site },
    };
    return new OpenedToolchain(await openCompiler(location, request), request);
  }

  constructor(compiler: Compiler, request: ToolchainRequest, { prefersOpam = false } = {}) {
    this.compiler = compiler;
    this.#request = request;
    this.prefersOpam = prefersOpam;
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
      roots: () => this.#roots(),
      linked: () => this.folders("linked"),
    });
  }

  get runEnv(): Record<string, string> {
    const read = (name: string): string | undefined => this.#request.witness.env(name);
    return {
      ...listed("CAML_LD_LIBRARY_PATH", this.folders("stubs"), read),
      ...listed(LOADER_PATH, this.folders("loaded"), read),
    };
  }

  get env(): Record<string, string> {
    const added = this.folders("roots");
    return {
      ...this.compiler.env,
      ...this.runEnv,
      ...listed("PATH", this.folders("bins")),
      ...listed("OCAMLPATH", added.length > 0 ? [...foldersOf(getEnv("OCAMLPATH")), ...added] : []),
      ...listed("LIBRARY_PATH", this.folders("linked")),
      ...listed("C_INCLUDE_PATH", this.folders("headers")),
    };
  }

  /** The folders of one kind that the compiler's tools must be told of, in search order. */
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

  /** Tells whether the assembler and the C compiler, which `ocamlopt` starts, can be found. */
  #findsNativeTools(): boolean {
    const { env, config } = this.compiler;
    const path = [
      ...this.compiler.site.bins ?? [],
      ...foldersOf(this.#request.witness.env("PATH")),
    ];
    // Conda's compiler starts them through scripts, which fall back on the usual names.
    const commands = config.asm === "conda-ocaml-as"
      ? [config.asm, "bash", env.CONDA_OCAML_AS ?? "as", env.CONDA_OCAML_CC ?? "cc"]
      : [config.asm, config.c_compiler];
    return commands.every((command = "") => {
      const program = command.split(" ")[0]!.replace(/\.exe$/, "");
      const folders = isAbsolute(program) ? [dirname(program)] : path;
      // The tools do not decide the program, so only their absence need be watched.
      return findProgram(basename(program), folders) ??
        findProgram(basename(program), folders, this.#request);
    });
  }

  #addedSites(): { apt: SearchPaths; opam: SearchPaths } {
    const site = (provider: "apt" | "opam"): SearchPaths =>
      readReceipt(packagesName(provider, this), this.#request)?.site ?? {};
    return this.#added ??= { apt: site("apt"), opam: site("opam") };
  }

  #roots(): Root[] {
    const { apt, opam } = this.#addedSites();
    const as = (kind: Root["kind"], dirs: string[] = []): Root[] =>
      dirs.map((dir) => ({ dir, kind }));
    const { installed } = this.compiler;
    const own = [
      ...as("machine", foldersOf(this.#request.witness.env("OCAMLPATH"))),
      ...as("unpacked", apt.roots),
      ...installed ? as("unpacked", installed.site.roots) : as("machine", this.#findlibPath()),
    ];
    // Under `dk Ml.Exec`, OCAMLPATH lists dk's own folders too.
    const isAdded = ({ dir, kind }: Root): boolean =>
      kind === "machine" && this.folders("roots").includes(dir);
    const built = as("opam", opam.roots);
    return (this.prefersOpam ? [...built, ...own] : [...own, ...built])
      .filter((root) => !isAdded(root))
      .filter((root, i, all) => all.findIndex(({ dir }) => dir === root.dir) === i);
  }

  /** Where the machine keeps this compiler's packages. */
  #findlibPath(): string[] {
    const { dataHome, witness } = this.#request;
    const { ocamlc, binDir, stdlibDir } = this.compiler;
    const usual = [stdlibDir, `${stdlibDir}/METAS`, `${stdlibDir}/site-lib`];
    // An ocamlfind that comes after the compiler on PATH belongs to another compiler.
    const path = foldersOf(witness.env("PATH"));
    const before = path.slice(0, path.indexOf(dirname(ocamlc)) + 1);
    const program = findProgram("ocamlfind", [...before, binDir], this.#request);
    if (!program) {
      const inSwitch = statIfExists(`${dirname(binDir)}/.opam-switch`);
      return inSwitch ? [dirname(stdlibDir), ...usual] : usual;
    }
    const key = [program, witness.file(program).text, stdlibDir, witness.env("OCAMLFIND_CONF")];
    const memo = `${areaOf(dataHome, "memos")}/findlib-${checksum(JSON.stringify(key))}`;
    let settings = readCacheFile<FindlibSettings>(memo, FINDLIB_TAG);
    if (!settings || witness.file(settings.conf).text !== settings.stamp) {
      const env = { ...this.compiler.env, OCAMLPATH: "" };
      const ask = (name: string): string[] =>
        captureSync({ program, args: ["printconf", name], env })
          .stdout.split(/\r?\n/).filter(Boolean).map((line) => resolve(line));
      const conf = ask("conf")[0] ?? program;
      const { text, settled } = witness.file(conf);
      const isOurs = ask("stdlib")[0] === stdlibDir;
      settings = { conf, stamp: settled ? text : "", path: isOurs ? ask("path") : [] };
      writeCacheFile(memo, FINDLIB_TAG, settings);
    }
    return [...settings.path, ...usual];
  }
}
