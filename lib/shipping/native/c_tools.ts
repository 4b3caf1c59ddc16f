import { getEnv } from "../../base/env.ts";
import { statIfExists } from "../../base/files.ts";
import { PATH_SEPARATOR } from "../../base/host.ts";
import { isAbsolute, resolve } from "../../base/path.ts";
import { capture, type Command } from "../../base/process.ts";
import { findProgram, foldersOf } from "../../toolchain/compiler.ts";
import type { Toolchain } from "../../toolchain/toolchain.ts";
import type { BuildMode } from "../program.ts";
import type { Needs } from "../publish.ts";
import { runStep } from "../run_step.ts";

/**
 * A `-wrapper` script for gcc's subcommands that turns each `-rpath` into `-rpath-link`. gcc splits
 * its `-wrapper` at commas, so the script has none.
 */
const NO_RPATH = "for word do shift; " +
  "case $word in -rpath | -rpath=*) word=-rpath-link${word#-rpath} ;; esac; " +
  'set -- "$@" "$word"; done; exec "$@"';

/** The newest of some versions such as `2.34`. */
function newest(versions: readonly string[]): string | undefined {
  return versions.toSorted((a, b) => a.localeCompare(b, "en", { numeric: true })).at(-1);
}

/** The C compiler that links a toolchain's native code, and the tools that come with it. */
export class CTools {
  /** The compiler's program and its first flags. */
  readonly compiler: readonly string[];
  readonly #env: Toolchain["env"];
  readonly #answers: Map<string, Promise<string>> = new Map();

  private constructor(compiler: readonly string[], env: Toolchain["env"]) {
    this.compiler = compiler;
    this.#env = env;
  }

  /** The C compiler that a toolchain's `ocamlopt` starts. */
  static of({ config, env }: Toolchain): CTools {
    return new CTools(config.c_compiler!.trim().split(/\s+/), env);
  }

  /** The machine's own C compiler, which knows nothing of what dk has installed. */
  static ofMachine(): CTools {
    return new CTools([findProgram("gcc", foldersOf(getEnv("PATH"))) ?? "gcc"], {});
  }

  /** A command for the C compiler. */
  cc(args: readonly string[], cwd?: string): Command {
    const [program, ...flags] = this.compiler;
    return {
      program: program!,
      args: [...flags, ...args],
      cwd,
      env: { ...this.#env, LC_ALL: "C" },
    };
  }

  #ask(...question: string[]): Promise<string> {
    const key = question.join(" ");
    if (!this.#answers.has(key)) {
      this.#answers.set(key, capture(this.cc(question)).then(({ stdout }) => stdout.trim()));
    }
    return this.#answers.get(key)!;
  }

  /** Changes with the C compiler's version and target. */
  async identity(): Promise<string> {
    return `${await this.#ask("--version")} ${await this.#ask("-dumpmachine")}`;
  }

  /** Runs a tool such as `ar` in the folder `cwd`, and returns its output. */
  async run([tool, ...args]: readonly string[], cwd: string): Promise<string> {
    const program = await this.#ask(`-print-prog-name=${tool}`) || tool!;
    return (await runStep({ ...this.cc([], cwd), program, args }, `${tool} failed`)).stdout;
  }

  /** The folders in which the C compiler looks for libraries. */
  async libraryFolders(): Promise<string[]> {
    const listed = /^libraries: =?(.*)$/m.exec(await this.#ask("-print-search-dirs"))?.[1];
    const folders = listed?.split(PATH_SEPARATOR).filter(statIfExists) ?? [];
    return [...new Set(folders.map((folder) => resolve(Deno.realPathSync(folder))))];
  }

  /** The version of the glibc that it links with, if that is its C library. */
  async glibcVersion(): Promise<string | undefined> {
    const macros = await this.#ask("-dM", "-E", "-include", "limits.h", "-xc", "/dev/null");
    const minor = /^#define __GLIBC_MINOR__ (\d+)/m.exec(macros)?.[1];
    return minor && `2.${minor}`;
  }

  /**
   * The C compiler's flags that keep this machine's folders out of a program's RPATH. conda's gcc
   * adds its own folder to every link, and has no option to prevent that.
   */
  async portableFlags(): Promise<string[]> {
    const isGcc = isAbsolute(await this.#ask("-print-prog-name=collect2"));
    return Deno.build.os === "linux" && isGcc ? ["-wrapper", `/bin/sh,-c,${NO_RPATH},sh`] : [];
  }

  /** What an executable or a shared library in the folder `cwd` needs in order to be loaded. */
  async needsOf(file: string, cwd: string): Promise<Needs> {
    if (Deno.build.os === "darwin") {
      const listing = await this.run(["otool", "-L", file], cwd);
      return { libraries: listing.match(/(?<=^\t)\S+/gm) ?? [] };
    }
    const listing = await this.run(["objdump", "-p", file], cwd);
    const versions: string[] = listing.match(/(?<=\bGLIBC_)\d[\d.]*$/gm) ?? [];
    // Packed relocations need glibc 2.36, but are marked by this name and not by a version number.
    if (listing.includes("GLIBC_ABI_DT_RELR")) versions.push("2.36");
    const libraries = listing.match(/(?<=^\s*(?:NEEDED|DLL Name:)\s+)\S+/gm) ?? [];
    return { libraries, glibc: newest(versions) };
  }
}

/** The C linker's flags that drop unused code and symbols, as far as `mode` asks for it. */
export function shrinkFlags(mode: BuildMode): string[] {
  if (mode === "Debug" || Deno.build.os === "windows") return [];
  const [unused, ...symbols] = Deno.build.os === "darwin"
    ? ["-Wl,-dead_strip", "-Wl,-S", "-Wl,-x"]
    : ["-Wl,--gc-sections", "-s"];
  return [unused!, ...mode === "ReleaseSmall" ? symbols : []];
}
