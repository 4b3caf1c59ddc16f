import { checksum, readCacheFile, writeCacheFile } from "../base/cache_file.ts";
import { areaOf } from "../base/data_home.ts";
import { listIfExists, statIfExists } from "../base/files.ts";
import { PATH_SEPARATOR } from "../base/host.ts";
import { basename, dirname, isAbsolute, resolve } from "../base/path.ts";
import { captureSync } from "../base/process.ts";
import { ABSENT } from "../base/stamp.ts";
import { type Compiler, findProgram, foldersOf } from "./compiler.ts";
import { FindlibIndex, type Root } from "./findlib_index.ts";
import {
  installationPath,
  markUsed,
  packagesName,
  readReceipt,
  type Site,
  siteAt,
} from "./installed.ts";
import type { Toolchain, ToolchainRequest } from "./toolchain.ts";

const FINDLIB_TAG = "dk-findlib-1";
const LOADER_PATH = { darwin: "DYLD_FALLBACK_LIBRARY_PATH" }[Deno.build.os as string] ??
  "LD_LIBRARY_PATH";

/** What ocamlfind says of its settings. It holds while the file `conf` has the stamp `stamp`. */
interface FindlibSettings {
  conf: string;
  stamp: string;
  path: string[];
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
  #added?: { apt: Site[]; opam: Site[] };
  #hasNativeTools?: boolean;

  constructor(compiler: Compiler, request: ToolchainRequest, prefersOpam = false) {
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
    this.packages = new FindlibIndex(compiler, {
      ...request,
      roots: () => this.#roots(),
      linked: () => this.sites.flatMap((site) => site.linked),
    });
  }

  /** The folders that dk installed for this compiler, in the order in which they are searched. */
  get sites(): Site[] {
    const { apt, opam } = this.#addedSites();
    const own = this.compiler.installed ? [...apt, this.compiler.installed.site] : apt;
    return this.prefersOpam ? [...opam, ...own] : [...own, ...opam];
  }

  get runEnv(): Record<string, string> {
    return {
      ...this.#listed("CAML_LD_LIBRARY_PATH", [
        ...this.compiler.stubs,
        ...this.sites.flatMap((site) => site.stubs),
      ]),
      ...this.#listed(LOADER_PATH, this.sites.flatMap((site) => site.loaded)),
    };
  }

  get env(): Record<string, string> {
    return {
      ...this.compiler.env,
      ...this.runEnv,
      ...this.#listed("PATH", this.compiler.bins),
      ...this.#listed("OCAMLPATH", this.sites.flatMap((site) => site.roots)),
    };
  }

  program(name: string): string | undefined {
    if (name === "ocamlopt" && !(this.#hasNativeTools ??= this.#findsNativeTools())) return;
    return Object.hasOwn(this.compiler.programs, name) ? this.compiler.programs[name] : undefined;
  }

  /** Tells whether the assembler and the C compiler, which `ocamlopt` starts, can be found. */
  #findsNativeTools(): boolean {
    const { witness } = this.#request;
    const folders = [...this.compiler.bins, ...foldersOf(witness.env("PATH"))];
    return [this.config.asm, this.config.c_compiler].every((command = "") => {
      const program = command.split(" ")[0]!.replace(/\.exe$/, "");
      const where = isAbsolute(program) ? [dirname(program)] : folders;
      return findProgram(basename(program), where, witness);
    });
  }

  /** A variable that lists `folders` before the user's own, or nothing if there are no folders. */
  #listed(name: string, folders: string[]): Record<string, string> {
    if (folders.length === 0) return {};
    const own = this.#request.witness.env(name)?.split(PATH_SEPARATOR) ?? [];
    return { [name]: [...new Set([...folders, ...own])].join(PATH_SEPARATOR) };
  }

  #addedSites(): { apt: Site[]; opam: Site[] } {
    // Each install adds one numbered folder to an installation of packages; later ones come first.
    const layers = (provider: "apt" | "opam"): Site[] => {
      const folder = installationPath(this.#request.dataHome, packagesName(provider, this));
      return listIfExists(`${folder}/layers`).reverse().flatMap(({ name }) => {
        const receipt = readReceipt<Site>(`${folder}/layers/${name}`);
        if (receipt) markUsed(folder);
        return receipt ? siteAt(`${folder}/layers/${name}`, receipt) : [];
      });
    };
    return this.#added ??= { apt: layers("apt"), opam: layers("opam") };
  }

  #roots(): Root[] {
    const { dataHome, witness } = this.#request;
    for (const provider of ["apt", "opam"] as const) {
      witness.file(`${installationPath(dataHome, packagesName(provider, this))}/layers`);
    }
    const { apt, opam } = this.#addedSites();
    const own = [
      ...foldersOf(witness.env("OCAMLPATH")),
      ...apt.flatMap((site) => site.roots),
      ...this.compiler.installed?.site.roots ?? this.#findlibPath(),
    ];
    const switched = opam.flatMap((site) => site.roots);
    const ordered = this.prefersOpam ? [...switched, ...own] : [...own, ...switched];
    return [...new Set(ordered)].map((dir) => ({ dir, isOpam: switched.includes(dir) }));
  }

  /** Where the machine keeps this compiler's packages. */
  #findlibPath(): string[] {
    const { dataHome, witness } = this.#request;
    const { ocamlc, binDir, stdlibDir } = this.compiler;
    const usual = [stdlibDir, `${stdlibDir}/METAS`, `${stdlibDir}/site-lib`];
    // An ocamlfind that comes after the compiler on PATH belongs to another compiler.
    const path = foldersOf(witness.env("PATH"));
    const before = path.slice(0, path.indexOf(dirname(ocamlc)) + 1);
    const program = findProgram("ocamlfind", [...before, binDir], witness);
    if (!program) {
      const inSwitch = statIfExists(`${dirname(binDir)}/.opam-switch`);
      return inSwitch ? [dirname(stdlibDir), ...usual] : usual;
    }
    const key = [program, witness.file(program).text, stdlibDir, witness.env("OCAMLFIND_CONF")];
    const memo = `${areaOf(dataHome, "memos")}/findlib-${checksum(JSON.stringify(key))}`;
    let settings = readCacheFile<FindlibSettings>(memo, FINDLIB_TAG);
    if (!settings || witness.file(settings.conf).text !== settings.stamp) {
      const ask = (name: string): string[] =>
        captureSync({ program, args: ["printconf", name], env: { OCAMLPATH: "" } })
          .stdout.split(/\r?\n/).filter(Boolean).map((line) => resolve(line));
      const conf = ask("conf")[0] ?? program;
      const { text, settled } = witness.file(conf);
      const isOurs = text !== ABSENT && ask("stdlib")[0] === stdlibDir;
      settings = { conf, stamp: settled ? text : "", path: isOurs ? ask("path") : [] };
      writeCacheFile(memo, FINDLIB_TAG, settings);
    }
    return [...settings.path, ...usual];
  }
}
