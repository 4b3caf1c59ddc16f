import type { Analysis, Unit } from "../../analysis/analysis.ts";
import { analyzeTolerantly } from "../../analysis/analyze_tolerantly.ts";
import { listSources } from "../../analysis/list_sources.ts";
import { DkError } from "../../base/errors.ts";
import { listIfExists } from "../../base/files.ts";
import { log } from "../../base/log.ts";
import { join, resolve } from "../../base/path.ts";
import { report } from "../../base/report.ts";
import { displayPath } from "../../build/display_name.ts";
import { projectNameOf } from "../../generators/project_name.ts";
import { writeExport } from "../../generators/write_export.ts";
import { withCompanion } from "../../workspace/companion.ts";
import type { Settings } from "../../workspace/settings.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { type Root, rootsOf } from "./contents.ts";
import { forOdoc } from "./for_odoc.ts";
import { frontPage } from "./front_page.ts";
import { runOdoc } from "./odoc.ts";

interface Analysed {
  analysis: Analysis;
  problems: readonly DkError[];
}

/** The files that Test runs are no part of what a project offers. */
const TEST = /[\\/](test_[^\\/]*|[^\\/]*_test)\.ml$/;

async function analyzeSources(workspace: Workspace): Promise<Analysed> {
  const { project, witness, settings: { args, pwd } } = workspace;
  const named = args.length > 0 ? args.map((word) => resolve(pwd, word)) : undefined;
  const paths = listSources(project, { paths: named, witness }).map(({ path }) => path)
    .filter((path) => named || !TEST.test(path));
  if (paths.length === 0) {
    throw new DkError(
      `There is no OCaml to document in "${(named ?? [project.dir]).join('", "')}"`,
      {
        hint: "Name the files or folders to document",
      },
    );
  }
  let problems: readonly DkError[] = [];
  const analysis = await workspace.analyze({ kind: "sources", paths }, async (start, host) => {
    const partial = await analyzeTolerantly([start], host);
    problems = partial.problems;
    return partial.analysis;
  });
  return { analysis, problems };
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

function indexOf(section: string, roots: readonly Root[], pages: Iterable<string>): string {
  const names = roots.filter((root) => root.section === section).map(({ name }) => name);
  const links = [...pages].map((name) => `- {{!page-"${name}"}${name}}\n`);
  return `{0 ${section}}\n\n${links.join("")}\n{!modules: ${names.join(" ")}}\n`;
}

function readTree(dir: string, route = ""): [string, Uint8Array][] {
  return listIfExists(join(dir, route)).flatMap(({ name, isDirectory }) =>
    isDirectory
      ? readTree(dir, `${route}${name}/`)
      : [[route + name, Deno.readFileSync(join(dir, route, name))]]
  );
}

/** Makes `target/doc` hold a folder of HTML, in place of what dk wrote there before. */
function publish(workspace: Workspace, files: ReadonlyMap<string, string | Uint8Array>): void {
  const dir = join(workspace.project.dir, "target", "doc");
  writeExport(dir, files, { otherwise: "move it away" });
  log.info(`The documentation is in ${displayPath(join(dir, "index.html"))}`);
}

async function document(
  { analysis: plain, problems }: Analysed,
  { workspace, program }: { workspace: Workspace; program: string },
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
    const front = frontPage(name, { roots, sections: [...pages.keys()] });
    publish(
      workspace,
      new Map<string, string | Uint8Array>(readTree(html)).set("index.html", front),
    );
  }
  const last = errors.pop();
  errors.forEach(report);
  if (last) throw last;
  return 0;
}

/** Writes odoc's HTML for the project, or for some of it. A broken module stops no other. */
export function run(settings: Settings): Promise<number> {
  return withCompanion(settings, {
    program: "odoc",
    tell: (message) => log.info(message),
    analyze: analyzeSources,
    use: document,
  });
}
