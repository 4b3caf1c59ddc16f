// zig serves as Clang, LLD and ar, and as the source of system headers. `zig cc` itself starts a
// process for each file and builds its C libraries the same way, which takes a minute a platform.
// Clang's front end takes many files in one process, so dk asks the driver for its arguments once.

import type { Command } from "../../base/process.ts";
import { installCondaPackages, installDebianPackages } from "../../toolchain/install_tool.ts";
import type { ToolchainRequest } from "../../toolchain/toolchain.ts";
import {
  compileInShares,
  type LibraryCompiler,
  type SourceGroup,
  uniqueSources,
} from "../c_libraries/library_compiler.ts";
import { runStep } from "../run_step.ts";
import type { Platform } from "../targets.ts";

/** The version of zig that dk uses. dk depends on the layout of its C library's sources. */
export const ZIG_VERSION = "0.13.0";

const COMMON_FLAGS = [
  ...["-nostdinc", "-w", "-Os", "-fno-strict-aliasing", "-fwrapv", "-fno-stack-protector"],
  ...["-ffunction-sections", "-fdata-sections", "-fdebug-compilation-dir=."],
];

const LINE_TABLES: Record<Platform["system"], string[]> = {
  // DWARF 5 would record a checksum of each input file, and an input file is an `#include` of an
  // absolute path, so the output would not be reproducible.
  linux: ["-gline-tables-only", "-gdwarf-4"],
  windows: ["-gline-tables-only", "-gcodeview", "-gno-codeview-command-line"],
  // A Mach-O executable holds no line tables, only the paths of objects in the builder's data home.
  darwin: [],
};

/** Installs zig if it is not there yet, and returns its folder. */
export function installZig(request: ToolchainRequest): Promise<string> {
  return installCondaPackages([`zig=${ZIG_VERSION}`], request);
}

/** The arguments of the front end in the output of `clang -###`, without its input and output. */
function frontEndArguments(listing: string): string[] {
  const line = listing.split("\n").find((text) => text.includes('"-cc1"'))!;
  const words = [...line.matchAll(/"((?:[^"\\]|\\.)*)"/g)]
    .map((match) => match[1]!.replace(/\\(.)/g, "$1"));
  const perFile = ["-o", "-main-file-name", "-x"];
  return words.slice(1, -1).filter((word, index) =>
    word !== "-disable-free" && !perFile.includes(word) && !perFile.includes(words[index]!) &&
    !word.startsWith("-object-file-name")
  );
}

/** Compiles C for one platform. */
export class CCompiler implements LibraryCompiler {
  readonly platform: Platform;
  readonly identity: string = ZIG_VERSION;
  /** zig's library folder, with the sources of musl and the headers of each system. */
  readonly zigLib: string;
  /** The folder of MinGW's `include` and `lib`, for Windows. */
  readonly mingw?: string;
  readonly #zig: string;

  private constructor(platform: Platform, zigRoot: string, mingw?: string) {
    this.platform = platform;
    this.zigLib = `${zigRoot}/lib/zig`;
    this.mingw = mingw;
    this.#zig = `${zigRoot}/bin/zig`;
  }

  /** `zig` is the folder of its installation. For Windows, installs MinGW if need be. */
  static async open(
    platform: Platform,
    zig: string,
    request: ToolchainRequest,
  ): Promise<CCompiler> {
    if (platform.system !== "windows") return new CCompiler(platform, zig);
    const cpu = platform.cpu === "x86" ? "i686" : platform.cpu;
    const packages = ["mingw-w64-common", "mingw-w64-i686-dev", "mingw-w64-x86-64-dev"];
    const root = await installDebianPackages(packages, request);
    return new CCompiler(platform, zig, `${root}/usr/${cpu}-w64-mingw32`);
  }

  /** A command for zig that keeps its caches in `cwd`. */
  zig(args: readonly string[], cwd: string): Command {
    const cache = `${cwd}/zig-cache`;
    const env = { ZIG_GLOBAL_CACHE_DIR: cache, ZIG_LOCAL_CACHE_DIR: cache };
    return { program: this.#zig, args: [...args], cwd, env: { ...env, ZIG_LIB_DIR: this.zigLib } };
  }

  #headerFolders(): string[] {
    const { system, cpu } = this.platform;
    if (this.mingw) return [this.mingw + "/include"];
    const names = system === "darwin" ? ["any-macos-any"] : [
      `${cpu}-linux-musl`,
      "generic-musl",
      `${cpu === "x86_64" ? "x86" : cpu}-linux-any`,
      "any-linux-any",
    ];
    return names.map((name) => `${this.zigLib}/libc/include/${name}`);
  }

  /** A command for Clang, with the platform's system headers. */
  clang(args: readonly string[], cwd: string): Command {
    const headers = [`${this.zigLib}/include`, ...this.#headerFolders()];
    return this.zig([
      "clang",
      "--no-default-config",
      ...this.platform.clangFlags,
      ...COMMON_FLAGS,
      ...this.platform.system === "linux" ? ["-fno-pic"] : [],
      ...headers.flatMap((
        folder,
        i,
      ) => ["-isystem", folder, `-ffile-prefix-map=${folder}=sys${i}`]),
      ...args,
    ], cwd);
  }

  /** Flags for debug line tables, in which the path of each of `folders` is replaced by its key. */
  lineTables(folders: Record<string, string>): string[] {
    return [
      ...LINE_TABLES[this.platform.system],
      ...Object.entries(folders).map(([name, folder]) => `-ffile-prefix-map=${folder}=${name}`),
    ];
  }

  /** Compiles C and assembly files into a new `archive`. Throws a `DkError` that says `problem`. */
  async archive(
    archive: string,
    groups: readonly SourceGroup[],
    { work, problem }: { work: string; problem: string },
  ): Promise<void> {
    const cwd = Deno.makeTempDirSync({ dir: work });
    const objects: string[] = [];
    for (const { files, flags } of groups) {
      const sources = uniqueSources(files, { cwd, first: objects.length });
      objects.push(...sources.map(({ object }) => object));
      const batch: string[] = [];
      for (const { source, object } of sources) {
        if (source.endsWith(".c")) batch.push(source);
        else await runStep(this.clang([...flags, "-c", source, "-o", object], cwd), problem);
      }
      if (batch.length === 0) continue;
      const listing = this.clang(["-###", ...flags, "-c", batch[0]!], cwd);
      const args = frontEndArguments((await runStep(listing, problem)).stderr);
      await compileInShares(batch, (inputs) => this.zig([...args, ...inputs], cwd), problem);
    }
    const format = `--format=${this.platform.system === "darwin" ? "darwin" : "gnu"}`;
    await runStep(this.zig(["ar", format, "rcsD", archive, ...objects], cwd), problem);
  }
}
