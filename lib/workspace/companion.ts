// Merlin and odoc read the compiler's own files, so each must be built for that very compiler. If
// the project's compiler has no such build, the work is done with a compiler that has one.

import { ensureProgram, NeedsOtherCompiler } from "../toolchain/ensure_program.ts";
import { openToolchain } from "../toolchain/open_toolchain.ts";
import type { Toolchain } from "../toolchain/toolchain.ts";
import type { Settings } from "./settings.ts";
import { openWorkspace, type Workspace, type WorkspaceOptions } from "./workspace.ts";

/** A workspace, and the path of a program that matches its compiler. */
export interface Companion {
  workspace: Workspace;
  program: string;
}

/** Work that needs a program which matches the compiler. */
export interface CompanionWork<Analysed, Result> {
  program: "ocamlmerlin" | "odoc";
  options?: WorkspaceOptions;
  /** Tells the user that another compiler is used. */
  tell(message: string): void;
  /** May be called again, with another workspace. */
  analyze(workspace: Workspace): Promise<Analysed>;
  use(analysed: Analysed, companion: Companion): Result | Promise<Result>;
}

/**
 * Opens a workspace whose compiler has `work.program`, and does the work in it. Nothing is built
 * with opam unless the user agrees.
 *
 * @throws {DkError} If no compiler with the program can be installed.
 */
export async function withCompanion<Analysed extends { toolchain: Toolchain }, Result>(
  settings: Settings,
  work: CompanionWork<Analysed, Result>,
): Promise<Result> {
  let current = "";
  async function attempt(ocaml?: string): Promise<Result> {
    const options = { ...work.options, asksBeforeOpam: true, ocaml };
    await using workspace = await openWorkspace(settings, options);
    async function ensure(): Promise<string> {
      const { compiler } = workspace, toolchain = await compiler.toolchain();
      current = toolchain.version;
      const ready = await ensureProgram(toolchain, work.program, compiler.request, {
        mayBuild: false,
      });
      compiler.adopt(ready.toolchain);
      return ready.path;
    }
    // Find the program before analysing, to avoid installing packages for a compiler that lacks it.
    const first = await ensure(), before = current, analysed = await work.analyze(workspace);
    const program = analysed.toolchain.version === before ? first : await ensure();
    return await work.use(analysed, { workspace, program });
  }
  try {
    return await attempt();
  } catch (error) {
    if (!(error instanceof NeedsOtherCompiler)) throw error;
    const name = work.program === "odoc" ? "odoc" : "Merlin";
    work.tell(
      `OCaml ${current} has no ${name} here, so dk reads the code with OCaml ${error.version}`,
    );
    // With `forTool`, the installed compiler does not become the data home's default.
    const { dataHome, witness, offline, policy: { allowInsecureHttp } } = settings;
    const request = { dataHome, witness, offline, allowInsecureHttp, version: error.version };
    await openToolchain(request, { forTool: true });
    return await attempt(error.version);
  }
}
