// Drives odoc's three steps (compile, link, html-generate) in a scratch folder.

import { sourcesOf, type Unit } from "../../analysis/analysis.ts";
import { DkError } from "../../base/errors.ts";
import { makeParent, readIfExists } from "../../base/files.ts";
import { inParallel } from "../../base/in_parallel.ts";
import { log } from "../../base/log.ts";
import { basename, dirname } from "../../base/path.ts";
import { capture, type Command } from "../../base/process.ts";
import type { Builder } from "../../build/builder.ts";
import { Diagnostics } from "../../build/diagnostics.ts";
import { includeFlags, toolCommand } from "../../build/workshop.ts";
import { type Root, rootText } from "./contents.ts";

/** The section of the units that have no pages of their own. */
export const HIDDEN = "hidden";

/** What documentation is made from. */
export interface OdocInput {
  program: string;
  builder: Builder;
  /** The hashes of the outputs of the units that have compiled, by extension. */
  made: ReadonlyMap<Unit, Record<string, string>>;
  roots: readonly Root[];
  /** The texts of pages in odoc's markup, by section and then by name. */
  pages: ReadonlyMap<string, ReadonlyMap<string, string>>;
}

/** Groups units into levels, each of which needs only the interfaces of earlier levels. */
function inLevels(units: Iterable<Unit>): Unit[][] {
  const levels: Unit[][] = [];
  for (const rest = new Set(units); rest.size > 0;) {
    const isReady = (unit: Unit): boolean =>
      sourcesOf(unit)[0]!.uses.every((edge) => !rest.has(edge.unit));
    const ready = [...rest].filter(isReady), level = ready.length > 0 ? ready : [...rest];
    for (const unit of level) rest.delete(unit);
    levels.push(level);
  }
  return levels;
}

/**
 * The style sheet and the script that are installed beside Debian's odoc 2. That odoc looks for
 * them under `/usr`, so its `support-files` command fails when dk has unpacked it elsewhere.
 */
export function supportFilesBeside(program: string): [name: string, bytes: Uint8Array][] {
  const share = `${dirname(dirname(program))}/share`;
  const style = readIfExists(`${share}/odoc/odoc-theme/default/odoc.css`);
  const script = readIfExists(`${share}/javascript/highlight.js/highlight.min.js`);
  return style && script ? [["odoc.css", style], ["highlight.pack.js", script]] : [];
}

/**
 * Generates the HTML, logs odoc's warnings about the user's comments, and returns the folder.
 *
 * @throws {DkError} If odoc fails.
 */
export async function runOdoc(input: OdocInput): Promise<string> {
  const { program, builder: { workshop, analysis }, made, roots, pages } = input;
  const cwd = workshop.makeFolder(), { values } = workshop.engine, warnings = new Set<string>();
  async function step(command: Command): Promise<void> {
    const { success, stderr } = await capture(command);
    if (!success) throw new DkError(`${basename(command.program)} has failed`, { output: stderr });
    for (const warning of stderr.split(/^(?=File ")/m)) warnings.add(warning);
  }
  const odoc = (...args: string[]): Promise<void> =>
    step(workshop.confine({ program, args, cwd, env: workshop.toolchain.env }, [values.dir]));

  const isUnit = ({ name, members }: Root): boolean => [...members.keys()][0]!.name === name;
  const sections = new Map(roots.filter(isUnit).map(({ name, section }) => [name, section]));
  const written = roots.filter((root) => !isUnit(root));
  const replaced = new Set(written.flatMap(({ name, isNamesake }) => isNamesake ? [] : [name]));
  const units = [...made.keys()].filter((unit) => made.get(unit)!.cmi && !replaced.has(unit.name));
  let count = 0;
  for (const level of inLevels(units)) {
    await inParallel(level, async (unit) => {
      const { name } = unit, outputs = made.get(unit)!, kind = outputs.cmti ? "cmti" : "cmt";
      for (const each of ["cmi", kind]) values.expose(outputs[each]!, cwd, `${name}.${each}`);
      await odoc("compile", "-I", ".", "--pkg", sections.get(name) ?? HIDDEN, `${name}.${kind}`);
      log.progress(`Documented ${++count} of ${units.length}: ${unit.id}`);
    });
  }
  log.clearProgress();

  const stemOf = ({ name, section, isNamesake }: Root): string =>
    isNamesake ? `in-${section}/${name}` : name;
  await inParallel(written, async (root) => {
    const stem = stemOf(root), reads = analysis.packages.map(({ dir }) => dir);
    makeParent(`${cwd}/${stem}`);
    Deno.writeTextFileSync(`${cwd}/${stem}.ml`, rootText([...root.members]));
    const flags = ["-no-alias-deps", "-w", "-a", "-bin-annot", ...includeFlags(analysis.packages)];
    const args = [...flags, "-c", `${stem}.ml`];
    await step(toolCommand(workshop, { tool: "ocamlc", args, cwd, reads }));
    await odoc("compile", "-I", ".", "--pkg", root.section, `${stem}.cmt`);
  });
  const linked = roots.map((root) => ({ stem: stemOf(root), section: root.section }));
  for (const [section, texts] of pages) {
    Deno.mkdirSync(`${cwd}/in-${section}`, { recursive: true });
    for (const [name, text] of texts) {
      Deno.writeTextFileSync(`${cwd}/in-${section}/${name}.mld`, text);
      await odoc("compile", "--pkg", section, `in-${section}/${name}.mld`);
      linked.push({ stem: `in-${section}/page-${name}`, section });
    }
  }
  await odoc("support-files", "-o", "html").catch((error) => {
    if (supportFilesBeside(program).length === 0) throw error;
  });
  for (const section of pages.keys()) Deno.mkdirSync(`${cwd}/html/${section}`, { recursive: true });
  await inParallel(linked, async ({ stem, section }) => {
    await odoc("link", "-I", `in-${section}`, "-I", ".", `${stem}.odoc`);
    await odoc("html-generate", "-o", "html", `${stem}.odocl`);
  });

  const own = analysis.units.filter(({ origin }) => origin === "you").flatMap(sourcesOf);
  const cited = new Set(own.map(({ label }) => label)), diagnostics = new Diagnostics(analysis);
  for (const warning of warnings) {
    const file = /^File "([^"]*)", line/.exec(warning)?.[1] ?? "";
    const isTheirs = cited.has(file) || (file.endsWith(".mld") && !/Ambiguous/.test(warning));
    if (isTheirs && log.shows("WARNING")) {
      log.line(diagnostics.rewrite(warning.replace(/"in-[^/"]*\//, '"')));
    }
  }
  return `${cwd}/html`;
}
