import type { Analysis, Source } from "../../analysis/analysis.ts";
import type { BuildOptions } from "../../build/builder.ts";
import { openRewriter } from "../../toolchain/findlib/rewriter.ts";
import type { Rewriter, ToolchainRequest } from "../../toolchain/toolchain.ts";
import { ANY_LIBRARY, withOwnLibrary } from "../test/inline_tests.ts";

/**
 * The `rewriterOf` of a build that keeps the inline tests of `sources`. It uses the same rewriters
 * as Test, so each tool reuses what the other has compiled.
 */
export async function keepingTests(
  sources: readonly Source[],
  { toolchain, request }: { toolchain: Analysis["toolchain"]; request: ToolchainRequest },
): Promise<BuildOptions["rewriterOf"]> {
  const rewriters = new Map<Source, Rewriter>(), options = { inlineTests: ANY_LIBRARY };
  for (const group of Map.groupBy(sources, ({ rewriters }) => rewriters.join()).values()) {
    const rewriter = await openRewriter(toolchain, group[0]!.rewriters, request, options);
    for (const source of group) rewriters.set(source, rewriter);
  }
  return (unit, source) =>
    rewriters.has(source) ? withOwnLibrary(rewriters.get(source)!, unit) : undefined;
}
