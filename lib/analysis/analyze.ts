import { DkError } from "../base/errors.ts";
import type { Rewriter } from "../toolchain/toolchain.ts";
import type { Analysis } from "./analysis.ts";
import { conclude } from "./resolve/conclude.ts";
import { type EntryPoint, reachEntries } from "./resolve/entries.ts";
import type { AnalysisRequest } from "./resolve/request.ts";
import { Universe } from "./resolve/universe.ts";

/** What the analysis asks of the world. The compiler may change when packages are installed. */
export interface AnalysisHost {
  /** The request for a pass with the current compiler. */
  request(): AnalysisRequest;
  /** Installs packages, which changes what `request` gives. */
  install(packages: string[]): Promise<void>;
  openRewriter(names: readonly string[]): Promise<Rewriter>;
}

/**
 * Finds everything that a script, or a whole project, is made of. What is missing is fetched or
 * installed, and the search starts again.
 *
 * @throws {DkError} If the modules cannot make a program.
 */
export async function analyze(start: EntryPoint, host: AnalysisHost): Promise<Analysis> {
  const attempts = new Set<string>();
  while (true) {
    const universe = new Universe(host.request());
    const { entries, runtime } = await reachEntries(universe, [start]);
    if (await universe.close()) {
      return await conclude(universe, { entries, runtime, openRewriter: host.openRewriter });
    }
    const { missing, toolchain } = universe.packages;
    if (missing.length === 0) continue;
    const attempt = `${toolchain.identity} ${missing.join(" ")}`;
    if (attempts.has(attempt)) {
      throw new DkError(`The compiler does not see ${missing.join(", ")} after installing`, {
        hint: 'Check the findlib names; "dk --log-level=DEBUG" shows what was installed',
      });
    }
    attempts.add(attempt);
    await host.install(missing);
  }
}
