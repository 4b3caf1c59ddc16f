import type { Analysis, Unit } from "../../analysis/analysis.ts";
import { analyzeTolerantly } from "../../analysis/analyze_tolerantly.ts";
import { listSources } from "../../analysis/list_sources.ts";
import { DkError } from "../../base/errors.ts";
import { listIfExists } from "../../base/files.ts";
import { log } from "../../base/log.ts";
import { join, resolve } from "../../base/path.ts";
import { report } from "../../base/report.ts";
import { displayPath } from "../../build/display_name.ts";
import type { DuneResult } from "../../dune/run_dune.ts";
import { projectNameOf } from "../../generators/project_name.ts";
import { writeExport } from "../../generators/write_export.ts";
import { loadProject } from "../../project/load_project.ts";
import type { Project } from "../../project/project.ts";
import type { Toolchain } from "../../toolchain/toolchain.ts";
import { type Companion, withCompanion } from "../../workspace/companion.ts";
import { mayNeedDune } from "../../workspace/dune.ts";
import type { Settings } from "../../workspace/settings.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { DEPENDENCIES, type Root, rootsOf } from "./contents.ts";
import { documentWithDune, sectionsIn } from "./dune_doc.ts";
import { forOdoc } from "./for_odoc.ts";
import { frontPage, type Section } from "./front_page.ts";
import { HIDDEN, runOdoc, supportFilesBeside } from "./odoc.ts";

/** Sources that are ready for odoc: analysed by dk, or already documented by Dune. */
type Prepared =
  & { toolchain: Toolchain }
  & ({ analysis: Analysis; problems: readonly DkError[] } | { dune: readonly DuneResult[] });

/** Matches test files, which are left out of the documentation unless they are named. */
const TEST = /[\\/](test_[^\\/]*|[^\\/]*_test)\.ml$/;

/** @throws {DkError} If an argument names nothing, or there is no source. */
function sourcesToDocument(
  project: Pick<Project, "dir" | "youDirs">,
  { args, pwd, witness }: Pick<Settings, "args" | "pwd" | "witness">,
): string[] {
  const named = args.length > 0 ? args.map((word) => resolve(pwd, word)) : undefined;
  const paths = listSources(project, { paths: named, witness }).map(({ path }) => path)
    .filter((path) => named || !TEST.test(path));
  if (paths.length > 0) return paths;
  throw new DkError(`There is no OCaml to document in "${(named ?? [project.dir]).join('", "')}"`, {
    hint: "Name the files or folders to document",
  });
}

/** Fails as {@linkcode sourcesToDocument} would, without opening a workspace. */
async function checkSources(settings: Settings): Promise<void> {
  try {
    sourcesToDocument({ dir: settings.projectDir, youDirs: [] }, settings);
  } catch {
    // Loading a project logs its warnings, so it is loaded only if its You directories may matter.
    sourcesToDocument(await loadProject(settings.projectDir, settings), settings);
  }
}

async function prepare(workspace: Workspace): Promise<Prepared> {
  const paths = sourcesToDocument(workspace.project, workspace.settings);
  const dune = mayNeedDune(workspace, paths) ? await documentWithDune(workspace, paths) : [];
  if (dune.length > 0) return { toolchain: dune.at(-1)!.toolchain, dune };
  let problems: readonly DkError[] = [];
  const analysis = await workspace.analyze({ kind: "sources", paths }, async (start, host) => {
    const partial = await analyzeTolerantly([start], host);
    problems = partial.problems;
    return partial.analysis;
  });
  return { toolchain: analysis.toolchain, analysis, problems };
}

/** The `.mld` pages in the project's folder and in its `doc/`, by name. */
function pagesOf({ project, witness }: Workspace): Map<string, string> {
  const pages = new Map<string, string>();
  for (const dir of [project.dir, join(project.dir, "doc")]) {
    for (const { name, isDirectory } of listIfExists(dir)) {
      if (isDirectory || !/^\w[\w-]*\.mld$/.test(name)) continue;
      witness.source(join(dir, name));
      pages.set(name.slice(0, -".mld".length), Deno.readTextFileSync(join(dir, name)));
    }
  }
  return pages;
}

function namesIn(section: string, roots: readonly Root[]): string[] {
  return roots.filter((root) => root.section === section).map(({ name }) => name);
}

function indexOf(section: string, roots: readonly Root[], pages: Iterable<string>): string {
  const links = [...pages].map((name) => `- {{!page-"${name}"}${name}}\n`);
  return `{0 ${section}}\n\n${links.join("")}\n{!modules: ${namesIn(section, roots).join(" ")}}\n`;
}

function readTree(dir: string, route = ""): [string, Uint8Array][] {
  return listIfExists(join(dir, route)).flatMap(({ name, isDirectory }) =>
    isDirectory
      ? readTree(dir, `${route}${name}/`)
      : [[route + name, Deno.readFileSync(join(dir, route, name))]]
  );
}

/**
 * Rewrites mangled unit names in the HTML to the names that the user knows. odoc falls back on the
 * mangled name wherever it has not resolved a unit's canonical path.
 */
function withOwnNames(
  files: readonly [string, Uint8Array][],
  roots: readonly Root[],
): Map<string, string | Uint8Array> {
  const places = new Map(
    roots.flatMap(({ name, section, members }) =>
      [...members].map(([unit, path]) => [unit.name, { section, path: [name, ...path] }] as const)
    ),
  );
  function mend(whole: string, inLink: string | undefined, name: string): string {
    const { section, path } = places.get(name) ?? {};
    return !path ? whole : inLink ? [section, ...path].join("/") : path.join(".");
  }
  const names = new RegExp(`(${HIDDEN}/)?\\b([A-Z]\\w*__\\w*)`, "g");
  return new Map(files.map(([name, bytes]) => [
    name,
    name.endsWith(".html") ? new TextDecoder().decode(bytes).replace(names, mend) : bytes,
  ]));
}

/** Makes `target/doc` hold the files of odoc's HTML, in place of what dk wrote there before. */
function publish(
  files: Map<string, string | Uint8Array>,
  { sections, workspace, program }: Companion & { sections: readonly Section[] },
): void {
  const { project } = workspace, dir = join(project.dir, "target", "doc");
  const support = files.has("odoc.support/odoc.css") ? "odoc.support/" : "";
  if (!files.has(`${support}highlight.pack.js`)) {
    for (const [name, bytes] of supportFilesBeside(program)) files.set(support + name, bytes);
  }
  const title = projectNameOf(project.dir, undefined), style = `${support}odoc.css`;
  files.set("index.html", frontPage(sections, { title, style }));
  for (const section of sections.filter(({ dir }) => !files.has(`${dir}/index.html`))) {
    files.set(`${section.dir}/index.html`, frontPage([section], { title, style, up: "../" }));
  }
  writeExport(dir, files, { otherwise: "move it away" });
  log.info(`The documentation is in ${displayPath(join(dir, "index.html"))}`);
}

/** Dune's messages about one workspace, and whether its documentation is complete. */
function outcomeOf(
  result: DuneResult,
  { program }: Companion,
): { output: string; isWhole: boolean } {
  const reports = result.messages.split(/^(?=File "|Error)/m);
  const hasSupport = supportFilesBeside(program).length > 0;
  const rest = reports.filter((text) => !(hasSupport && text.includes("Support_files")));
  const output = rest.join(""), isMended = rest.length < reports.length && !/^Error/m.test(output);
  return { output, isWhole: result.success || isMended };
}

function publishDunes(results: readonly DuneResult[], companion: Companion): number {
  const files = new Map<string, Uint8Array>(), sections: Section[] = [];
  for (const { outputs } of results) {
    const html = join(outputs, "_doc", "_html"), taken = new Set(sections.map(({ dir }) => dir));
    for (const section of sectionsIn(html)) {
      if (!taken.has(section.dir)) sections.push(section);
      else log.warn(`Several Dune projects have "${section.title}"; only the first is documented`);
    }
    for (const [name, bytes] of readTree(html)) {
      if (!taken.has(name.split("/", 1)[0]!)) files.set(name, bytes);
    }
  }
  if (sections.length > 0) publish(files, { ...companion, sections });
  const outcomes = results.map((result) => outcomeOf(result, companion));
  const output = outcomes.map(({ output }) => output).join("");
  if (!outcomes.every(({ isWhole }) => isWhole)) {
    throw new DkError("Dune cannot build all the documentation", { output });
  }
  if (output && log.shows("WARNING")) log.line(output);
  return 0;
}

async function document(
  { analysis: plain, problems }: { analysis: Analysis; problems: readonly DkError[] },
  { workspace, program }: Companion,
): Promise<number> {
  const { dir } = workspace.project, name = projectNameOf(dir, undefined);
  const shownAs = new Map<Unit, string>();
  for (const root of rootsOf(plain, { dir, name }).filter(({ isNamesake }) => !isNamesake)) {
    for (const [unit, path] of root.members) {
      if (path.length > 0) shownAs.set(unit, [root.name, ...path].join("."));
    }
  }
  const analysis = forOdoc(plain, shownAs), { made } = workspace, errors = [...problems];
  const options = { annotations: true, keepGoing: true, warnings: "none" } as const;
  const builder = workspace.builder(analysis, { backend: "bytecode", ...options });
  await builder.compileAll().catch((error) => {
    if (!(error instanceof DkError)) throw error;
    errors.push(error);
  });

  const roots = rootsOf(analysis, { dir, name }).filter(({ members }) => {
    for (const unit of members.keys()) if (!made.get(unit)?.cmi) members.delete(unit);
    return members.size > 0;
  });
  if (roots.length > 0) {
    const pages = new Map([[name, pagesOf(workspace)]]);
    if (pages.get(name)!.size === 0) pages.clear();
    for (const section of new Set([...pages.keys(), ...roots.map((root) => root.section)])) {
      const texts = pages.get(section) ?? new Map<string, string>();
      if (!texts.has("index")) texts.set("index", indexOf(section, roots, texts.keys()));
      pages.set(section, texts);
    }
    const html = await runOdoc({ program, builder, made, roots, pages });
    const rank = (section: string): number =>
      section === name ? 0 : section === DEPENDENCIES ? 2 : 1;
    const sections = [...pages.keys()].sort((a, b) => rank(a) - rank(b) || a.localeCompare(b))
      .map((dir) => ({ dir, title: dir, modules: namesIn(dir, roots) }));
    publish(withOwnNames(readTree(html), roots), { sections, workspace, program });
  }
  const last = errors.pop();
  errors.forEach(report);
  if (last) throw last;
  return 0;
}

/** Writes odoc's HTML for the project, or for some of it. A broken module stops no other. */
export async function run(settings: Settings): Promise<number> {
  // Installing odoc can take minutes, so a mistyped path is reported first.
  await checkSources(settings);
  return await withCompanion(settings, {
    program: "odoc",
    tell: (message) => log.info(message),
    analyze: prepare,
    use: (prepared, companion) =>
      "dune" in prepared ? publishDunes(prepared.dune, companion) : document(prepared, companion),
  });
}
