import type { Analysis } from "../analysis/analysis.ts";
import { analyzeTolerantly } from "../analysis/analyze_tolerantly.ts";
import type { EntryPoint } from "../analysis/resolve/entries.ts";
import { checksum } from "../base/cache_file.ts";
import { areaOf } from "../base/data_home.ts";
import { DkError } from "../base/errors.ts";
import { lock } from "../base/lock.ts";
import { log } from "../base/log.ts";
import { listModules } from "../base/stamp.ts";
import { writeEditorFiles } from "../generators/editor_files.ts";
import { projectNameOf } from "../generators/project_name.ts";
import { isLibraryId, LOOSE_LIBRARY } from "../ids/library_id.ts";
import { moduleNameOfFile } from "../ids/module_name.ts";
import type { Workspace } from "./workspace.ts";

/**
 * Adds what a workspace has compiled of an analysis to the files for editors in `root`.
 *
 * @returns The files that were left alone because dk did not write them.
 */
export async function updateEditorFiles(
  workspace: Workspace,
  analysis: Analysis,
  { root, fingerprint }: { root: string; fingerprint: string },
): Promise<string[]> {
  const { settings, project, made, toolchainRequest } = workspace;
  const path = `${areaOf(settings.dataHome, "locks")}/editors-${checksum(root)}.lock`;
  using _ = await lock(path, { waitingFor: "another dk to write the files for editors" });
  return await writeEditorFiles(analysis, {
    root,
    fingerprint,
    name: projectNameOf(root, settings.projectName),
    youDirs: root === project.dir ? project.youDirs : [],
    made,
    workshop: workspace.builder(analysis, { backend: "bytecode" }).workshop,
    toolchainRequest,
  });
}

function scriptsIn(dir: string): EntryPoint[] {
  return listModules(dir)
    .filter((name) => !/\/$|__\.\w+$/.test(name) && !isLibraryId(moduleNameOfFile(name)))
    .map((name) => ({ kind: "file", path: `${dir}/${name}` }));
}

/**
 * Compiles all that can be compiled of the project, or of the folder of a loose script, and writes
 * the files for editors. Errors in scripts are left for the editor to show.
 *
 * @throws {DkError} If the files cannot be written.
 */
export async function serveWholeProject(workspace: Workspace): Promise<void> {
  const { settings: { entry }, project } = workspace;
  let root = project.dir;
  const analysis = await workspace.analyze(undefined, async (whole, host) => {
    const named = entry && entry.kind !== "adhoc" ? [entry] : [];
    const libraries = named[0] && (await analyzeTolerantly(named, host)).analysis.libraries;
    const loose = libraries?.find(({ id }) => id === LOOSE_LIBRARY)?.dir;
    root = loose ?? root;
    return (await analyzeTolerantly([...named, ...loose ? scriptsIn(loose) : [whole]], host))
      .analysis;
  });
  const options = { annotations: true, keepGoing: true, warnings: "none" } as const;
  await workspace.builder(analysis, { backend: "bytecode", ...options }).compileAll()
    .catch((error) => {
      if (!(error instanceof DkError)) throw error;
      log.debug(`editors will lack some interfaces: ${error.message}`);
    });
  for (const path of await updateEditorFiles(workspace, analysis, { root, fingerprint: "" })) {
    log.warn(`"${path}" is left as it is, because dk did not write it`);
  }
}
