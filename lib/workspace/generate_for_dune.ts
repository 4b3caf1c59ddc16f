import { type Analysis, type Source, sourcesOf } from "../analysis/analysis.ts";
import { checksum } from "../base/cache_file.ts";
import { areaOf } from "../base/data_home.ts";
import { log } from "../base/log.ts";
import { duneProject } from "../generators/dune_project.ts";
import { projectNameOf } from "../generators/project_name.ts";
import { writeExport } from "../generators/write_export.ts";
import { runtimeSettings } from "./launch_of.ts";
import type { Workspace } from "./workspace.ts";

/** The settings that still mean something in a program that dk does not start. */
const PORTABLE = ["tool", "version"];

/**
 * Writes an analysis as a Dune project, where the settings say.
 *
 * @throws {DkError} If Dune could not build it, or if a file of the user's is in the way.
 */
export async function exportToDune(workspace: Workspace, analysis: Analysis): Promise<void> {
  const { settings, project } = workspace, parsers = new Map<Source, Source>();
  const builder = workspace.builder(analysis, { backend: "bytecode", warnings: "none" });
  for (const unit of analysis.units) {
    for (const source of sourcesOf(unit).filter(({ menhir }) => menhir)) {
      parsers.set(source, await builder.finishedSource(unit, source));
    }
  }
  const entry = settings.entry && analysis.entries[0];
  const name = projectNameOf(project.dir, settings.projectName);
  const files = duneProject(analysis, {
    name,
    entry,
    parsers,
    fixedLengthModules: settings.fixedLengthModules,
    settings: Object.fromEntries(
      Object.entries(runtimeSettings(settings)).filter(([key]) => PORTABLE.includes(key)),
    ),
  });
  const place = checksum(entry?.implementation?.path ?? project.dir);
  const dir = settings.generatorDir ??
    `${areaOf(settings.dataHome, "exports")}/${entry?.id ?? name}-${place}`;
  const hasChanged = writeExport(dir, files, { otherwise: "give another --generator-dir" });
  if (hasChanged || !settings.generatorDir) log.info(`The Dune project is in ${dir}`);
}
