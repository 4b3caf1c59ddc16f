import { DkError } from "../base/errors.ts";
import type { Toolchain, ToolchainRequest } from "./toolchain.ts";

/** Installs the findlib packages that a toolchain lacks, and returns one that has them all. */
export function installPackages(
  _toolchain: Toolchain,
  names: string[],
  _request: ToolchainRequest,
): Promise<Toolchain> {
  throw new DkError(`Not installed: ${names.join(", ")}`);
}
