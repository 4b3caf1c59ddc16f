import { statIfExists } from "../../base/files.ts";
import { isAbsolute } from "../../base/path.ts";
import { capture, type Command } from "../../base/process.ts";
import type { Toolchain } from "../../toolchain/toolchain.ts";
import type { BuildMode } from "../program.ts";
import { runStep } from "../run_step.ts";

/** Runs a step of gcc, with each run-time search path made into one for the linker alone. */
const NO_RPATH = `for word do
  shift
  case $word in -rpath | -rpath=*) word=-rpath-link\${word#-rpath} ;; esac
  set -- "$@" "$word"
done
exec "$@"
`;

/** The C compiler that OCaml uses on this machine, and the tools that come with it. */
export class HostTools {
  readonly #toolchain: Toolchain;
  readonly #work: string;

  /** The tools run in the folder `work`. */
  constructor(toolchain: Toolchain, work: string) {
    this.#toolchain = toolchain;
    this.#work = work;
  }

  #command(program: string, args: readonly string[]): Command {
    return { program, args: [...args], cwd: this.#work, env: { ...this.#toolchain.env } };
  }

  /** A command for the C compiler. */
  cc(args: readonly string[]): Command {
    const [program, ...flags] = this.#toolchain.config.c_compiler!.trim().split(/\s+/);
    return this.#command(program!, [...flags, ...args]);
  }

  async #ask(question: string): Promise<string> {
    return (await capture(this.cc([question]))).stdout.trim();
  }

  /** Runs a tool such as `ar`, and gives its output. */
  async run(tool: string, args: readonly string[]): Promise<string> {
    const program = await this.#ask(`-print-prog-name=${tool}`) || tool;
    return (await runStep(this.#command(program, args), `${tool} failed`)).stdout;
  }

  /** The path of a library's file in `folders`, or else where the C compiler looks. */
  async findLibrary(file: string, folders: readonly string[]): Promise<string | undefined> {
    const near = folders.map((folder) => `${folder}/${file}`).find(statIfExists);
    const path = near ?? await this.#ask(`-print-file-name=${file}`);
    return isAbsolute(path) ? path : undefined;
  }

  /**
   * The C compiler's flags that keep this machine's folders out of the places where a program looks
   * for shared libraries. conda's gcc adds its own to every link, and has no option against that.
   */
  async portableFlags(): Promise<string[]> {
    const isGcc = isAbsolute(await this.#ask("-print-prog-name=collect2"));
    if (Deno.build.os !== "linux" || !isGcc) return [];
    Deno.writeTextFileSync(`${this.#work}/no-rpath.sh`, NO_RPATH);
    return ["-wrapper", "/bin/sh,no-rpath.sh"];
  }

  /** The names of the shared libraries that an executable or a shared library loads. */
  async sharedLibraries(file: string): Promise<string[]> {
    const names = Deno.build.os === "darwin"
      ? (await this.run("otool", ["-L", file])).match(/(?<=^\t)\S+/gm)
      : (await this.run("objdump", ["-p", file])).match(/(?<=^\s*(?:NEEDED|DLL Name:)\s+)\S+/gm);
    return [...names ?? []];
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
