import { DkError } from "../base/errors.ts";
import type { Rewriter, Toolchain, ToolchainRequest } from "./toolchain.ts";

/** The preprocessor that applies some installed rewriters. */
export function openRewriter(
  _toolchain: Toolchain,
  names: readonly string[],
  _request: ToolchainRequest,
): Promise<Rewriter> {
  throw new DkError(`Cannot build a preprocessor for ${names.join(", ")}`);
}
