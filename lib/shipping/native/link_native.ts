import { DkError } from "../../base/errors.ts";
import { sha256 } from "../../base/hash.ts";
import { EXE } from "../../base/host.ts";
import { shellWord } from "../../base/shell_word.ts";
import { stageLink } from "../../build/link_inputs.ts";
import type { ToolchainRequest } from "../../toolchain/toolchain.ts";
import type { BuildMode, Executable, Program } from "../program.ts";
import type { Needs } from "../publish.ts";
import { runStep } from "../run_step.ts";
import { CLink, type CLinkRequest } from "./c_link.ts";
import { shrinkFlags } from "./c_tools.ts";
import { outputObjects } from "./output_objects.ts";
import { relaxGot } from "./relax_got.ts";
import STACK from "./stack.c" with { type: "text" };
import STATIC_START from "./static_start.c" with { type: "text" };
import { supportObject } from "./support_object.ts";

const OUTPUT = `program${EXE}`;

/** What decides how `ocamlopt` links an executable that is shipped. */
export interface ExecutableRequest extends CLinkRequest {
  mode: BuildMode;
  /** Whether the program can load OCaml code at run time. */
  loadsCode: boolean;
}

/** `ld`'s warning for each glibc function that may load a plugin, even one that is never called. */
const STATIC_WARNING = /^.*: in function .*\n.*: warning: Using '\w+' in statically linked.*\n/gm;

/** The link request for a program that dk, and not Dune, has compiled. */
export function executableRequest(
  { toolchain, mode, plan: { packages, loadsCode }, inputs }: Program,
  request: ToolchainRequest,
): Omit<ExecutableRequest, "isStatic"> {
  return { toolchain, packages, loadsCode, mode, request, cFlags: inputs.stubs?.linkFlags ?? [] };
}

/** Links native executables, whether dk runs the linker or Dune does. */
export class ExecutableLink {
  readonly c: CLink;
  /** The C compiler's options. */
  readonly options: readonly string[];

  private constructor(c: CLink, options: readonly string[]) {
    this.c = c;
    this.options = options;
  }

  /** Installs and compiles what the link needs beside the program. */
  static async open(wanted: ExecutableRequest): Promise<ExecutableLink> {
    const { toolchain, mode, isStatic, loadsCode, request: { dataHome } } = wanted;
    const c = await CLink.open(wanted), { tools } = c;
    const options = [...shrinkFlags(mode), ...await tools.portableFlags()];
    if (Deno.build.os === "linux") {
      const isOcaml4 = toolchain.version.startsWith("4.");
      const source = isStatic
        ? { name: "static_start", text: STATIC_START, flags: isOcaml4 ? ["-DDK_OCAML_4"] : [] }
        : isOcaml4 && { name: "large_stack", text: STACK };
      if (source) c.objects.push(await supportObject(source, { tools, dataHome }));
      if (isStatic) options.push("-static", "-Wl,--wrap=main");
      // OCaml exports every symbol for the sake of plugins, which would keep all code alive.
      const exports = !isStatic && (loadsCode || mode === "Debug");
      options.push(`-Wl,--${exports ? "" : "no-"}export-dynamic`);
    }
    return new ExecutableLink(c, options);
  }

  /**
   * Calls `link`, perhaps several times, and returns the last executable that it made. `link` gets
   * flags for `ocamlopt`, and the folder of the chosen C libraries, which the flags already name.
   * It returns the executable's path, or throws a `DkError`.
   */
  async run(
    link: (flags: string[], libraries: string) => Promise<string>,
    work: string,
  ): Promise<{ path: string; needs: Needs }> {
    const { c, options } = this;
    const flags = [
      ...(await c.firstFolders()).flatMap((folder) => ["-I", folder]),
      // ocamlopt hands the values of -cc and -ccopt to a shell unescaped.
      ...c.isMoved ? ["-cc", c.tools.compiler.map(shellWord).join(" ")] : [],
      ...options.flatMap((option) => ["-ccopt", shellWord(option)]),
      ...c.objects,
      ...c.lastFlags.flatMap((flag) => ["-cclib", flag]),
    ];
    let path = "";
    await c.run(async (folder) => void (path = await link(["-I", folder, ...flags], folder)), work)
      .catch((error) => {
        if (!(error instanceof DkError && c.isStatic && error.output)) throw error;
        const output = error.output.replace(STATIC_WARNING, ""), { message } = error;
        const hint =
          "A C library's archive may need others that have none, as PostgreSQL's does\n" +
          "Without --static, the executable loads such libraries";
        throw new DkError(`${message} statically`, { output, hint, cause: error });
      });
    return { path, needs: c.isStatic ? { libraries: [] } : await c.tools.needsOf(path, work) };
  }
}

/**
 * Has `ocamlopt` put all OCaml code in one object, applies `relaxGot`, and runs the C linker on it.
 */
async function linkRelaxed(
  program: Program,
  { link, libraries, dir }: { link: ExecutableLink; libraries: string; dir: string },
): Promise<void> {
  const { c, options } = link, { config, stdlibDir } = program.toolchain;
  // This unit runs the `at_exit` functions, and ocamlopt adds it only to executables.
  const objects = await outputObjects(program, dir, [`${stdlibDir}/std_exit.cmx`]);
  relaxGot(`${dir}/${objects[0]}`);
  await runStep(
    c.tools.cc([
      ...[...options, "-o", OUTPUT, ...objects, ...c.objects],
      ...[libraries, ...c.dependencies.folders].map((folder) => `-L${folder}`),
      ...[...c.dependencies.flags, ...c.lastFlags, `${stdlibDir}/libasmrun.a`],
      ...config.native_c_libraries!.match(/\S+/g) ?? [],
    ], dir),
    `Cannot link ${program.name}`,
  );
}

/** Links a native program into an executable, unless the result is cached. */
export async function linkNative(program: Program, link: ExecutableLink): Promise<Executable> {
  const { files, notes } = await program.link({
    product: `the executable for ${program.abi}`,
    inputs: { ...await link.c.inputs(), "the C linker's options": sha256(link.options.join()) },
    async run(dir) {
      const needsRelaxing = link.c.isStatic && program.toolchain.config.architecture === "arm64";
      const inputs = needsRelaxing ? [] : stageLink(program.inputs, dir);
      const { path, needs } = await link.run(async (flags, libraries) => {
        if (needsRelaxing) await linkRelaxed(program, { link, libraries, dir });
        else {
          const command = program.ocaml(["ocamlopt", ...flags, ...inputs, "-o", OUTPUT], dir);
          await runStep(command, `Cannot link ${program.name}`);
        }
        return `${dir}/${OUTPUT}`;
      }, dir);
      return { files: { program: path }, notes: { needs: JSON.stringify(needs) } };
    },
  });
  const { toolchain } = program;
  return { content: Deno.readFileSync(files.program!), needs: JSON.parse(notes.needs!), toolchain };
}
