// The C side of linking native code: which C libraries are linked statically into the result, and
// which libc it uses. The linker takes a library from the first folder that has it in any form, so
// dk fills a folder with the chosen form of each, static or shared, and has that searched first.

import { DkError } from "../../base/errors.ts";
import { statIfExists } from "../../base/files.ts";
import { sha256 } from "../../base/hash.ts";
import { basename, dirname } from "../../base/path.ts";
import { stampOf } from "../../base/stamp.ts";
import { hasApt } from "../../toolchain/providers/apt.ts";
import { addSystemPackages } from "../../toolchain/providers/system_packages.ts";
import type { Package, Toolchain, ToolchainRequest } from "../../toolchain/toolchain.ts";
import { type CDependencies, cDependencies } from "../c_dependencies.ts";
import { readStaticLibrary } from "../static_library.ts";
import { CTools } from "./c_tools.ts";
import OLDER_GLIBC from "./older_glibc.c" with { type: "text" };
import { withPrivateLibraries } from "./private_libraries.ts";
import { separateSymbols } from "./separate_symbols.ts";
import { supportObject } from "./support_object.ts";

const SHARED_EXTENSION = Deno.build.os === "darwin" ? "dylib" : "so";
const SYSTEM_FILES = ["libc.a", "libc.so.6", "libgcc.a"];

/**
 * By C library, the Debian packages that its static archive needs but its package does not depend
 * on.
 */
const STATIC_NEEDS: Readonly<Record<string, readonly string[]>> = {
  curl: ["libssl-dev", "zlib1g-dev", "libzstd-dev"],
  crypto: ["zlib1g-dev", "libzstd-dev"],
};

/** What a native program is linked from, as far as C is concerned. */
export interface CLinkRequest {
  toolchain: Toolchain;
  /** In link order. */
  packages: readonly Package[];
  /** The C linker's flags for the script's own `cLibraries`. */
  cFlags: readonly string[];
  /** Whether libc is linked statically too. */
  isStatic: boolean;
  request: ToolchainRequest;
  /**
   * Given only for another processor: adds Debian packages to its toolchain, and returns the
   * toolchain.
   */
  addPackages?(names: readonly string[]): Promise<Toolchain>;
}

/** The files of one C library. */
interface Forms {
  archive?: string;
  shared?: string;
}

/** Tries a link with `folder` searched first, and throws a `DkError` if it fails. */
export type Attempt = (folder: string) => Promise<void>;

/** The C compiler and the C libraries with which a program is linked. */
export class CLink {
  readonly tools: CTools;
  readonly dependencies: CDependencies;
  readonly isStatic: boolean;
  /** Whether objects from an unpacked newer release are linked with this machine's C library. */
  readonly isMoved: boolean;
  /** Objects to link beside the program's. */
  readonly objects: string[] = [];
  readonly #forms: Map<string, Forms> = new Map();
  readonly #rootFolders: string[] = [];
  readonly #systemFiles: string[] = [];

  private constructor(
    { toolchain, isStatic, addPackages }: CLinkRequest,
    dependencies: CDependencies,
  ) {
    this.dependencies = dependencies;
    this.isStatic = isStatic;
    this.isMoved = !isStatic && toolchain.root !== undefined && !addPackages;
    this.tools = this.isMoved ? CTools.ofMachine() : CTools.of(toolchain);
  }

  /** Finds the C libraries, and for a static link installs or builds those that are missing. */
  static async open(wanted: CLinkRequest): Promise<CLink> {
    const { packages, cFlags: more, isStatic, request } = wanted;
    let { toolchain } = wanted;
    const dependencies = await cDependencies(packages, { toolchain, backend: "native", more });
    const link = new CLink(wanted, dependencies), { tools } = link;
    let names = dependencies.libraries;
    const needs = isStatic ? names.flatMap((name) => STATIC_NEEDS[name] ?? []) : [];
    if (needs.length > 0 && hasApt()) {
      const debs = [...new Set(needs)];
      toolchain = await (wanted.addPackages?.(debs) ?? addSystemPackages(toolchain, debs, request));
    }
    const finder = needs.length > 0 || link.isMoved ? CTools.of(toolchain) : tools;
    const folders = [...dependencies.folders, ...await finder.libraryFolders()];
    const find = (file: string, among = folders): string | undefined =>
      among.map((folder) => `${folder}/${file}`).find(statIfExists);

    // Debian's libcurl needs Kerberos, of which there is no static archive. So a static link gets
    // one that dk builds, and any other link gets the shared one.
    const buildsCurl = isStatic && names.includes("curl");
    if (buildsCurl) names = [...names.filter((name) => name !== "curl"), "ssl", "crypto", "z"];
    for (const name of isStatic ? withPrivateLibraries(names, folders) : names) {
      const archive = name === "curl" && hasApt() ? undefined : find(`lib${name}.a`);
      if (!archive && !dependencies.libraries.includes(name)) continue;
      link.#forms.set(name, { archive, shared: find(`lib${name}.${SHARED_EXTENSION}`) });
    }
    if (buildsCurl) {
      const { openStaticLibcurl } = await import("./static_libcurl.ts");
      link.#forms.set("curl", { archive: await openStaticLibcurl(toolchain, request) });
    }
    if (Deno.build.os === "linux") await link.#separateStubs(wanted);
    const own = await tools.libraryFolders();
    link.#systemFiles.push(...SYSTEM_FILES.flatMap((file) => find(file, own) ?? []));
    if (link.isMoved) {
      link.#rootFolders.push(...await finder.libraryFolders());
      const source = { name: "older_glibc", text: OLDER_GLIBC, flags: ["-fno-builtin"] };
      link.objects.push(await supportObject(source, { tools, dataHome: request.dataHome }));
    }
    return link;
  }

  async #separateStubs({ packages, request: { dataHome } }: CLinkRequest): Promise<void> {
    const folders = new Set(packages.map(({ dir }) => dir));
    const all = [...this.#forms.values()].filter(({ archive }) => archive);
    // An archive in a package's folder is taken for stubs, unless it has a shared form as C
    // libraries do.
    const stubs = all.filter(({ archive, shared }) => !shared && folders.has(dirname(archive!)));
    if (stubs.length === 0) return;
    const libraries = all.filter((forms) => !stubs.includes(forms));
    const taken = new Set(
      libraries.flatMap(({ archive }) => [...readStaticLibrary(archive!).symbols]),
    );
    for (const forms of stubs) {
      forms.archive = await separateSymbols(forms.archive!, { taken, tools: this.tools, dataHome });
    }
  }

  /** The inputs for the link's recipe, so that upgrading a C library causes a relink. */
  async inputs(): Promise<Record<string, string>> {
    const stamp = (path?: string): string => path ? `${path} ${stampOf(path).text}` : "";
    const libraries = [...this.#forms].map(([name, { archive, shared }]) =>
      [`the C library ${name}`, sha256(`${stamp(archive)} ${stamp(shared)}`)] as const
    );
    return {
      "the C compiler": sha256(await this.tools.identity()),
      "the system's C library": sha256(this.#systemFiles.map(stamp).join()),
      "the C linker's flags": sha256(
        JSON.stringify([this.isStatic, this.dependencies.flags, this.objects]),
      ),
      ...Object.fromEntries(libraries),
    };
  }

  /**
   * The folders to search before the packages' own, so that the machine's libc shadows the root's.
   */
  async firstFolders(): Promise<string[]> {
    return this.isMoved ? [...await this.tools.libraryFolders(), ...this.#rootFolders] : [];
  }

  /** The C linker's flags that go after all objects and all of the packages' own flags. */
  get lastFlags(): string[] {
    // The root's shared libraries refer to glibc symbol versions that this machine lacks. That is
    // harmless, as the machine's own copies of those libraries are loaded at run time.
    if (this.isMoved) return ["-Wl,--allow-shlib-undefined"];
    if (!this.isStatic) return [];
    const names = [...this.#forms].flatMap(([name, { archive }]) => archive ? `-l${name}` : []);
    return ["-Wl,--start-group", ...names, "-lm", "-Wl,--end-group"];
  }

  /**
   * Tries a link with the libraries `inside` as static archives. Returns its error, if it fails.
   */
  async #attempt(inside: readonly string[], attempt: Attempt, work: string): Promise<unknown> {
    const folder = Deno.makeTempDirSync({ dir: work, prefix: "libraries-" });
    for (const [name, { archive, shared }] of this.#forms) {
      const file = inside.includes(name) ? archive : this.isMoved ? shared : undefined;
      if (file) Deno.copyFileSync(file, `${folder}/${basename(file)}`);
    }
    return await attempt(folder).catch((error) => {
      if (!(error instanceof DkError)) throw error;
      return error;
    });
  }

  /**
   * Links as many of the C libraries statically as the linker allows, and returns their archives by
   * name. An archive may be unsuitable for this link, or have undeclared dependencies.
   *
   * @throws {DkError} If no choice links, or if a static link lacks an archive.
   */
  async run(attempt: Attempt, work: string): Promise<Map<string, string>> {
    const names = [...this.#forms.keys()].filter((name) => this.#forms.get(name)!.archive);
    const lacking = [...this.#forms].find(([, { archive, shared }]) => shared && !archive)?.[0];
    if (this.isStatic && lacking) {
      throw new DkError(`The C library ${lacking} has no static archive`, {
        hint: "Leave out --static",
      });
    }
    const optional = names.filter((name) => !this.isStatic && this.#forms.get(name)!.shared);
    let inside = names, error = await this.#attempt(inside, attempt, work);
    if (error && optional.length > 0) {
      inside = names.filter((name) => !optional.includes(name));
      for (const name of optional.length > 1 ? optional : []) {
        if (!await this.#attempt([...inside, name], attempt, work)) inside.push(name);
      }
      error = await this.#attempt(inside, attempt, work);
    }
    if (error) throw error;
    return new Map(inside.map((name) => [name, this.#forms.get(name)!.archive!]));
  }
}
