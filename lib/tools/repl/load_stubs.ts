import { DkError } from "../../base/errors.ts";
import { capture } from "../../base/process.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Step } from "./loaded_code.ts";

/**
 * The steps that load shared libraries of C stubs from the session's folder. A toplevel opens such
 * a library only when it loads a `.cma` that names it, so this builds an empty `.cma` that does.
 */
export async function loadStubs(
  { compiler }: Workspace,
  files: readonly string[],
): Promise<Step[]> {
  if (files.length === 0) return [];
  const toolchain = await compiler.toolchain(), archive = `${files[0]}.cma`;
  const names = files.flatMap((file) => ["-dllib", file]);
  const { success, stderr } = await capture({
    program: toolchain.program("ocamlc")!,
    args: ["-a", "-o", archive, ...names],
    env: toolchain.env,
  });
  if (!success) {
    throw new DkError("Cannot prepare the C stubs for the toplevel", { output: stderr });
  }
  return [["load", archive]];
}
