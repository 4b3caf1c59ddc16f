// Every build passes through here, so the usual case, in which the files for editors are up to
// date, is decided from two small files and loads little more.

import { type Analysis, sourcesOf } from "../analysis/analysis.ts";
import { renderBindings } from "../analysis/bindings.ts";
import { messageOf, UsageError } from "../base/errors.ts";
import { readTextIfExists, statIfExists } from "../base/files.ts";
import { sha256 } from "../base/hash.ts";
import { log } from "../base/log.ts";
import { codeIdentity } from "../base/own_code.ts";
import { dirname, isInside } from "../base/path.ts";
import { asDkError, report } from "../base/report.ts";
import { LOOSE_LIBRARY } from "../ids/library_id.ts";
import type { Workspace } from "./workspace.ts";

/** Tells whether a build is of the project's own scripts, in a project that dk may write to. */
export function servesEditors({ project, settings }: Workspace, analysis: Analysis): boolean {
  const { dir, file, youDirs } = project;
  const library = analysis.libraries.find(({ id }) => id === analysis.entries[0]?.library);
  if (settings.entry && (library?.origin !== "you" || library.id === LOOSE_LIBRARY)) return false;
  // Without a project file, the working directory is not the project of a script that lies
  // elsewhere.
  if (settings.entry?.kind === "file") {
    const youDir = dirname(library!.dir!);
    if (!youDirs.includes(youDir) && !(file && isInside(dir, youDir))) return false;
  }
  return Deno.permissions.querySync({ name: "write", path: dir }).state === "granted" &&
    ((Deno.statSync(dir).mode ?? 0o200) & 0o222) !== 0 && !statIfExists(`${dir}/dune-project`);
}

/** A hash of all that a build adds to the files for editors. */
function fingerprintOf(
  { made, project, settings, witness }: Workspace,
  analysis: Analysis,
): string {
  const { toolchain, packages, units } = analysis, { folders } = witness.observations;
  const parts = [
    codeIdentity(["generators"]),
    toolchain.identity,
    toolchain.stdlibDir,
    project.dir,
  ];
  parts.push(readTextIfExists(`${project.dir}/.gitignore`) ?? "");
  parts.push(settings.projectName ?? "", ...packages.map(({ dir }) => dir));
  for (const path in folders) parts.push(path, folders[path]![1]);
  for (const unit of units) {
    parts.push(unit.name, made.get(unit)?.cmi ?? "");
    for (const { bindings, scope, flags = [], rewriter, packages } of sourcesOf(unit)) {
      if (bindings?.size) parts.push(renderBindings(bindings));
      parts.push(...scope?.opens ?? [], ...flags, rewriter?.identity ?? "", ...packages.keys());
    }
  }
  return sha256(parts.join("\0"));
}

/**
 * Brings the files for editors up to date, if that can be done. The user has not asked for them, so
 * a folder that is in the way or a full disk must not stop the script.
 */
async function serveEditors(workspace: Workspace, analysis: Analysis): Promise<void> {
  const { project: { dir }, made, engine: { values } } = workspace;
  try {
    if (!servesEditors(workspace, analysis)) return;
    const fingerprint = fingerprintOf(workspace, analysis);
    const isCurrent = readTextIfExists(`${dir}/#s/fingerprint`) === fingerprint &&
      statIfExists(`${dir}/.merlin`);
    if (isCurrent) {
      const { syncAnnotations } = await import("../generators/annotations.ts");
      return syncAnnotations(`${dir}/#s`, analysis, { made, values });
    }
    const { updateEditorFiles } = await import("./generate_for_editors.ts");
    await updateEditorFiles(workspace, analysis, { root: dir, fingerprint });
  } catch (error) {
    if (error instanceof UsageError || !asDkError(error)) throw error;
    log.debug(`cannot write the files for editors: ${messageOf(error)}`);
  }
}

/**
 * Runs `build`, and then the `--generator` that the settings choose. The files for editors are
 * written even if the build fails, since that is when they are needed.
 *
 * @throws {DkError} If a generator that was asked for cannot write its files.
 */
export async function generating<T>(
  workspace: Workspace,
  analysis: Analysis,
  build: () => Promise<T>,
): Promise<T> {
  const { generator } = workspace.settings;
  // A warm run could not tell that the files have been removed since.
  if (generator) workspace.witness.unrepeatable();
  if (generator === "dune") {
    const built = await build();
    const { exportToDune } = await import("./generate_for_dune.ts");
    await exportToDune(workspace, analysis);
    return built;
  }
  async function serve(): Promise<void> {
    if (!generator) return await serveEditors(workspace, analysis);
    await (await import("./generate_for_editors.ts")).serveWholeProject(workspace);
  }
  const built = await build().catch(async (error) => {
    // The build's error is the one that decides the status, so a second one is only printed.
    await serve().catch(report);
    throw error;
  });
  await serve();
  return built;
}
