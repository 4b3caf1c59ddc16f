import { analyzeTolerantly } from "../../analysis/analyze_tolerantly.ts";
import { SourceChanged } from "../../analysis/source_reader.ts";
import { DkError } from "../../base/errors.ts";
import { log } from "../../base/log.ts";
import { displayPath } from "../../build/diagnostics.ts";
import { generating } from "../../workspace/generating.ts";
import type { Settings } from "../../workspace/settings.ts";
import { openWorkspace, type Workspace } from "../../workspace/workspace.ts";

const LOCATION = /^(.*?)(?::(\d+))?(?::\d+)?$/s;
/** How a cycle and a clash of names, which have several places, cite the first. */
const CITED = /^ +(.+?\.ml[ily]?)(?::(\d+))? (?:uses|opens|has)|"([^"\n]+\.ml[ily]?)"/m;

/** One of dk's own errors as the compiler would write it, for editors to jump to. */
function inCompilerFormat({ location, message, output = "", hint }: DkError): string {
  const [, inList, line = 1, quoted] = (location ? LOCATION.exec(location) : CITED.exec(message)) ??
    [];
  const path = inList ?? quoted;
  return [
    output.trimEnd(),
    path && log.paint("bold", `File "${displayPath(path)}", line ${line}, characters 0-0:`),
    `${log.paint("red", "Error")}: ${message.replaceAll("\n", "\n       ")}`,
    hint && `Hint: ${hint.replaceAll("\n", "\n      ")}`,
  ].filter(Boolean).join("\n") + "\n";
}

/**
 * Type-checks the entry of a workspace, or else its whole project, and logs every warning.
 *
 * @throws {DkError} With every error that does not follow from another.
 */
export async function check(workspace: Workspace): Promise<void> {
  const { settings: { entry }, project } = workspace;
  let problems: readonly DkError[] = [];
  const analysis = await workspace.analyze(entry, async (start, host) => {
    const partial = await analyzeTolerantly([start], host);
    problems = partial.problems;
    return partial.analysis;
  });
  if (analysis.entries.length + problems.length === 0) {
    const places = project.youDirs.map((dir) => `"${dir}"`).join(", ");
    log.warn(`There is no library of scripts in ${places}; name a file to check it`);
    return;
  }
  const builder = workspace.builder(analysis, {
    backend: "bytecode",
    keepGoing: true,
    warnings: "all",
  });
  async function compile(): Promise<void> {
    let refusal: DkError | undefined;
    try {
      await builder.compileAll();
    } catch (error) {
      if (!(error instanceof DkError) || error instanceof SourceChanged) throw error;
      refusal = error;
    }
    if (problems.length === 0 && refusal) throw refusal;
    if (problems.length === 0) return;
    const count = `${problems.length} ${problems.length === 1 ? "error" : "errors"}`;
    throw new DkError(
      refusal ? `${refusal.message}, and found ${count} in other modules` : `Found ${count}`,
      {
        output: problems.map(inCompilerFormat).join("") + (refusal?.output ?? ""),
        hint: refusal?.hint,
      },
    );
  }
  await generating(workspace, analysis, compile);
}

/** Type-checks a script or the project, and runs nothing. */
export async function run(settings: Settings, own: { watch: boolean }): Promise<number> {
  if (own.watch) {
    const { watchTask } = await import("../watch/watch.ts");
    return await watchTask(settings, async (workspace) => {
      await check(workspace);
      log.info("No errors; waiting for a change");
    });
  }
  await using workspace = await openWorkspace(settings);
  await check(workspace);
  await workspace.save();
  return 0;
}
