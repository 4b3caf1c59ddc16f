import { type Analysis, sourcesOf } from "../analysis/analysis.ts";
import { analyzeTolerantly } from "../analysis/analyze_tolerantly.ts";
import type { EntryPoint } from "../analysis/resolve/entries.ts";
import { layoutFolders } from "../analysis/resolve/nearby.ts";
import { checksum } from "../base/cache_file.ts";
import { areaOf } from "../base/data_home.ts";
import { DkError } from "../base/errors.ts";
import { lock } from "../base/lock.ts";
import { log } from "../base/log.ts";
import { dirname, isInside } from "../base/path.ts";
import { isModuleFile } from "../base/source_kinds.ts";
import { listModules } from "../base/stamp.ts";
import { writeEditorFiles } from "../generators/editor_files.ts";
import { projectNameOf } from "../generators/project_name.ts";
import { LOOSE_LIBRARY } from "../ids/library_id.ts";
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

/** The files in a loose script's folder, and in the `lib/` and `src/` that it sees. */
function scriptsNear(dir: string): EntryPoint {
  const paths = [dir, ...layoutFolders(dir)].flatMap((folder) =>
    listModules(folder).filter(isModuleFile).map((name) => `${folder}/${name}`)
  );
  return { kind: "sources", paths };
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
    const part = named[0] && (await analyzeTolerantly(named, host)).analysis;
    const loose = part?.libraries.find(({ id }) => id === LOOSE_LIBRARY)?.dir;
    const script = entry?.kind === "file" && loose && dirname(Deno.realPathSync(entry.path));
    if (!script) return (await analyzeTolerantly([...named, whole], host)).analysis;
    const usesLayout = part!.units.flatMap(sourcesOf).some(({ path }) =>
      path && layoutFolders(script).some((dir) => isInside(dir, path))
    );
    root = usesLayout ? dirname(script) : script;
    return (await analyzeTolerantly([...named, scriptsNear(script)], host)).analysis;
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
