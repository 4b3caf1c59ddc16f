import { Buffer } from "node:buffer";
import { MAX_SOURCE_BYTES } from "../../analysis/limits.ts";
import { listSources } from "../../analysis/list_sources.ts";
import { DkError } from "../../base/errors.ts";
import { statIfExists } from "../../base/files.ts";
import { inParallel } from "../../base/in_parallel.ts";
import { log, print } from "../../base/log.ts";
import { isInside, resolve } from "../../base/path.ts";
import { capture } from "../../base/process.ts";
import { asDkError, report } from "../../base/report.ts";
import { rewriteFile } from "../../base/rewrite_file.ts";
import { displayPath } from "../../build/display_name.ts";
import { loadProject } from "../../project/load_project.ts";
import type { Settings } from "../../workspace/settings.ts";
import { configured, formatSource, type Formatter, whyUnformattable } from "./format_source.ts";
import { isVendored } from "./is_vendored.ts";
import { openFormatter } from "./open_formatter.ts";

/** What Fmt takes beside the shared settings. */
export interface FmtSettings {
  /** Whether to change nothing, and only list the files that would change. */
  check: boolean;
}

/**
 * The real paths of the files to format. A symbolic link that leads outside the folders being
 * formatted is skipped, unless it is named on the command line.
 */
async function findFiles(settings: Settings): Promise<string[]> {
  const { projectDir, youDirs, witness, args, pwd } = settings;
  const paths = args.map((word) => resolve(pwd, word));
  const project = await loadProject(projectDir, { youDirs, witness });
  const roots = paths.length > 0 ? paths : [project.dir, ...project.youDirs.filter(statIfExists)];
  const sources = listSources(project, { paths: paths.length > 0 ? paths : undefined });
  const realRoots = roots.map((root) => Deno.realPathSync(root)), files = new Set<string>();
  for (const { path } of sources) {
    const real = Deno.realPathSync(path), obstacle = whyUnformattable(path);
    if (roots.every((root) => !isInside(root, path) || isVendored(path, root))) continue;
    if (obstacle && paths.includes(path)) log.warn(`"${displayPath(path)}": ${obstacle}`);
    if (!obstacle && (real === path || realRoots.some((r) => isInside(r, real)))) files.add(real);
  }
  if (sources.length > 0) return [...files];
  throw new DkError(`There is no OCaml in ${roots.map((root) => `"${root}"`).join(", ")}`, {
    hint: "Name the files or folders to format",
  });
}

/** Formats one file, and tells whether it differed. */
async function formatFile(
  path: string,
  { formatter, check }: { formatter: Formatter; check: boolean },
): Promise<boolean> {
  const { size, mode, isFile } = Deno.statSync(path), shown = displayPath(path);
  if (!isFile) throw new DkError(`"${shown}" is not a regular file`);
  if (size > MAX_SOURCE_BYTES) {
    throw new DkError(`"${shown}" is over the limit of ${MAX_SOURCE_BYTES >> 20} MiB a source`);
  }
  const before = Buffer.from(Deno.readFileSync(path));
  const after = await formatSource(before, { path, formatter });
  if (check || before.equals(after)) return !before.equals(after);
  if (mode !== null && (mode & 0o222) === 0) {
    throw new DkError(`"${shown}" is read-only`, { hint: "List it in .ocamlformat-ignore" });
  }
  if (!before.equals(Deno.readFileSync(path))) {
    throw new DkError(`"${shown}" changed while it was being formatted`, { hint: "Run dk again" });
  }
  rewriteFile(path, after);
  return true;
}

/** Warns if the project asks for another version of ocamlformat, whose layout may differ. */
async function compareVersions(files: readonly string[], formatter: Formatter): Promise<void> {
  const wanted = configured(files[0]!, "version");
  if (!wanted) return;
  const version = (await capture({ ...formatter, args: ["--version"] })).stdout.trim();
  if (version === wanted) return;
  log.warn(`.ocamlformat asks for ocamlformat ${wanted}; dk uses ${version}, which may differ`);
}

/**
 * Formats the named sources, or else all the project's. A failure in one does not stop the rest.
 */
export async function run(settings: Settings, { check }: FmtSettings): Promise<number> {
  const files = await findFiles(settings);
  if (files.length === 0) return 0;
  const formatter = await openFormatter(settings);
  await compareVersions(files, formatter);
  const outcomes = new Map<string, boolean | DkError>();
  await inParallel(files, async (path) => {
    const outcome = await formatFile(path, { formatter, check })
      .catch((error) => asDkError(error) ?? Promise.reject(error));
    outcomes.set(path, outcome);
  });

  const changed = files.filter((path) => outcomes.get(path) === true);
  const failures = files.map((path) => outcomes.get(path)).filter((o) => o instanceof DkError);
  for (const path of changed) print(`${displayPath(path)}\n`);
  failures.forEach(report);
  const share = `${changed.length} of ${files.length} ${files.length === 1 ? "file" : "files"}`;
  log.info(check ? `${share} would change` : `Changed ${share}`);
  return failures.length > 0 ? 123 : check && changed.length > 0 ? 1 : 0;
}
