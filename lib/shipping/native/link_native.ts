import { EXE } from "../../base/host.ts";
import { shellWord } from "../../base/shell_word.ts";
import { stageLink } from "../../build/link_inputs.ts";
import type { BuildMode, Program } from "../program.ts";
import type { Needs } from "../publish.ts";
import { runStep } from "../run_step.ts";
import { CLink, type CLinkRequest } from "./c_link.ts";
import { shrinkFlags } from "./c_tools.ts";
import STACK from "./stack.c" with { type: "text" };
import STATIC_START from "./static_start.c" with { type: "text" };
import { supportObject } from "./support_object.ts";

/** What decides how `ocamlopt` links an executable that is shipped. */
export interface ExecutableRequest extends CLinkRequest {
  mode: BuildMode;
  /** Whether the program can load OCaml into itself. */
  loadsCode: boolean;
}

/** Links native executables, whether dk runs `ocamlopt` or Dune does. */
export class ExecutableLink {
  readonly c: CLink;
  readonly #flags: readonly string[];

  private constructor(c: CLink, flags: readonly string[]) {
    this.c = c;
    this.#flags = flags;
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
    return new ExecutableLink(c, [
      ...(await c.firstFolders()).flatMap((folder) => ["-I", folder]),
      ...c.isMoved ? ["-cc", tools.compiler.map(shellWord).join(" ")] : [],
      // ocamlopt hands these to a shell as they are.
      ...options.flatMap((option) => ["-ccopt", shellWord(option)]),
      ...c.objects,
      ...c.lastFlags.flatMap((flag) => ["-cclib", flag]),
    ]);
  }

  /**
   * Calls `link` with flags for `ocamlopt`, perhaps several times, and gives the executable that it
   * made last. `link` gives that file's path, or throws a `DkError`.
   */
  async run(
    link: (flags: string[]) => Promise<string>,
    work: string,
  ): Promise<{ path: string; needs: Needs }> {
    let path = "";
    await this.c.run(async (folder) => {
      path = await link(["-I", folder, ...this.#flags]);
    }, work);
    return {
      path,
      needs: this.c.isStatic ? { libraries: [] } : await this.c.tools.needsOf(path, work),
    };
  }
}

/** Links a native program into an executable, unless the engine has that already. */
export async function linkNative(
  program: Program,
  link: ExecutableLink,
): Promise<{ path: string; needs: Needs }> {
  const { files, notes } = await program.link({
    product: `the executable for ${program.abi}`,
    inputs: await link.c.inputs(),
    async run(dir) {
      const inputs = stageLink(program.inputs, dir), name = `program${EXE}`;
      const { path, needs } = await link.run(async (flags) => {
        const command = program.ocaml(["ocamlopt", ...flags, ...inputs, "-o", name], dir);
        await runStep(command, `Cannot link ${program.id}`);
        return `${dir}/${name}`;
      }, dir);
      return { files: { program: path }, notes: { needs: JSON.stringify(needs) } };
    },
  });
  return { path: files.program!, needs: JSON.parse(notes.needs!) };
}
