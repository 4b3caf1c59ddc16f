import { DkError } from "../base/errors.ts";
import type { Compiler } from "./compiler.ts";
import type { Toolchain, ToolchainRequest } from "./toolchain.ts";

/** Installs a compiler. */
export function installCompiler(
  _request: ToolchainRequest,
  _onPath?: Compiler,
): Promise<Toolchain> {
  throw new DkError("No OCaml compiler fits", { hint: "Install OCaml 4.13 or later" });
}
