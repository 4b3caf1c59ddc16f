// Writes `.merlin` files, and into `#s` the interfaces that they point to. `#s` has no subfolders
// and each file is put in place by a rename, so a symbolic link in the project cannot redirect a
// write.

import type { Analysis, Unit } from "../analysis/analysis.ts";
import { DkError } from "../base/errors.ts";
import { isAbsent, listIfExists, readTextIfExists, writeAtomically } from "../base/files.ts";
import { basename, isInside, relative, toSlashes } from "../base/path.ts";
import type { Workshop } from "../build/workshop.ts";
import type { ToolchainRequest } from "../toolchain/toolchain.ts";
import { ANNOTATIONS, keepAnnotations, syncAnnotations } from "./annotations.ts";
import { compileScope, SCOPE_UNIT } from "./compile_scope.ts";
import { type EditorRecord, readRecord } from "./editor_record.ts";
import { withAnalysis, writeRecord } from "./editor_record.ts";
import { type EditedFolder, editorScope } from "./editor_scope.ts";
import { merlinFolders } from "./merlin_folders.ts";

const MARK = "Written by dk for editors. To keep changes of your own, remove this line.";
const FLAGS = ["-no-alias-deps", "-w", "-49", "-short-paths"];

/** Where the files for editors go, and what they are made with. */
export interface EditorRequest {
  /** The project's folder, or that of a loose script. */
  root: string;
  name: string;
  youDirs: readonly string[];
  /** The hashes of each unit's build outputs, by extension. */
  made: ReadonlyMap<Unit, Record<string, string>>;
  /** The text of `#s/fingerprint`, which is written last to mark the files as current. */
  fingerprint: string;
  workshop: Workshop;
  toolchainRequest: ToolchainRequest;
}

function entryAt(path: string): Deno.FileInfo | undefined {
  try {
    return Deno.lstatSync(path);
  } catch (error) {
    if (!isAbsent(error)) throw error;
  }
}

/**
 * Writes a file whose first line is a comment with {@linkcode MARK}. Returns false, and writes
 * nothing, if `path` exists without that mark.
 */
function writeMarked(path: string, comment: string, lines: readonly string[]): boolean {
  const entry = entryAt(path), mark = `${comment} ${MARK}`;
  const before = entry?.isFile ? Deno.readTextFileSync(path) : "";
  if (entry && !before.startsWith(mark)) return false;
  const text = `${[mark, ...lines].join("\n")}\n`;
  if (text !== before) writeAtomically(path, text);
  return true;
}

function removeMarked(path: string): void {
  const isOurs = entryAt(path)?.isFile && Deno.readTextFileSync(path).startsWith(`# ${MARK}`);
  if (isOurs) Deno.removeSync(path);
}

function claimStore(dir: string): void {
  const entry = entryAt(dir);
  const isFree = !entry || (entry.isDirectory && listIfExists(dir).length === 0);
  const isOurs = entry?.isDirectory && readTextIfExists(`${dir}/.gitignore`)?.includes(MARK);
  if (isFree) writeMarked(`${dir}/.gitignore`, "#", ["*"]);
  else if (!isOurs) {
    throw new DkError(`"${dir}" is in the way of the files for editors`, {
      hint: "dk did not write it, so rename or remove it yourself",
    });
  }
}

/**
 * Makes `dir` hold exactly the `.cmi` files of `record`. An interface that is missing from the
 * value store and cannot be kept from `dir` is dropped from the record.
 */
function syncStore(
  dir: string,
  { before, record, workshop }: { before: EditorRecord; record: EditorRecord; workshop: Workshop },
): void {
  const { values } = workshop.engine, spare = new Set(listIfExists(dir).map(({ name }) => name));
  const annotations = new Set<string>();
  for (const [name, unit] of Object.entries(record.units)) {
    const { cmi } = unit, file = `${name}.cmi`;
    if (!cmi) continue;
    for (const kept of ANNOTATIONS.map((extension) => `${name}.${extension}`)) {
      if (spare.delete(kept)) annotations.add(kept);
    }
    if (spare.delete(file) && before.units[name]?.cmi === cmi) continue;
    if (!/[\\/]/.test(file) && /^\w+$/.test(cmi) && values.has(cmi)) {
      writeAtomically(`${dir}/${file}`, values.read(cmi));
    } else delete unit.cmi;
  }
  spare.delete(`${SCOPE_UNIT}.cmi`);
  for (const file of spare) if (/\.cm(i|ti?)$/.test(file)) Deno.removeSync(`${dir}/${file}`);
  keepAnnotations(dir, annotations);
}

/** Quotes for a shell. Merlin splits `FLG` lines as a shell would, and runs `-ppx` in a shell. */
function quote(word: string): string {
  return /^[\w./=-]+$/.test(word) ? word : `"${word.replace(/["\\$`]/g, "\\$&")}"`;
}

async function preprocessorFlags(
  { rewriters }: EditedFolder,
  { workshop: { toolchain }, toolchainRequest }: EditorRequest,
): Promise<string[]> {
  const names = rewriters.filter((name) => toolchain.packages.has(name));
  if (names.length === 0) return [];
  const { openRewriter } = await import("../toolchain/findlib/rewriter.ts");
  const { command } = await openRewriter(toolchain, names, toolchainRequest);
  return ["-ppx", quote(command.map(toSlashes).map(quote).join(" "))];
}

/**
 * Adds an analysis to the files for editors. A file that would not change is not touched.
 *
 * @returns The paths of files that dk did not write, and has therefore left alone.
 * @throws {DkError} If `#s` is not dk's.
 */
export async function writeEditorFiles(
  analysis: Analysis,
  request: EditorRequest,
): Promise<string[]> {
  const { root, workshop } = request, { toolchain } = analysis, dir = `${root}/#s`;
  claimStore(dir);
  // If dk is killed below, the next build must not take the half-written files for current ones.
  writeAtomically(`${dir}/fingerprint`, "");
  const before = readRecord(`${dir}/record`, toolchain.identity);
  const record = withAnalysis(before, analysis, request.made);
  syncStore(dir, { before, record, workshop });
  writeRecord(`${dir}/record`, record);
  syncAnnotations(dir, analysis, { made: request.made, values: workshop.engine.values });

  const needed = new Set(Object.values(record.units).flatMap(({ packages }) => packages));
  const names = [...needed].sort().filter((name) => toolchain.packages.has(name));
  const packages = names.length > 0 ? toolchain.packages.closure(names) : [];
  const scope = editorScope(record, {
    youDirs: request.youDirs,
    standard: toolchain.stdlibModules,
  });
  const interfaceOf = (name: string): string | undefined => record.units[name]?.cmi;
  await compileScope(scope.text, { dir, interfaceOf, packages, workshop });

  const foreign: string[] = [], realRoot = Deno.realPathSync(root);
  const write = (path: string, comment: string, lines: string[]): void => {
    if (!writeMarked(path, comment, lines)) foreign.push(path);
  };
  const inside = scope.folders.filter(({ path }) => isInside(realRoot, Deno.realPathSync(path)));
  const folders = merlinFolders(root, { ...scope, folders: inside });
  const sourceDirs = new Set([root, ...scope.folders.map(({ path }) => path)]);
  for (const { path } of inside) {
    if (!folders.some((served) => served.path === path)) removeMarked(`${path}/.merlin`);
  }
  const packageDirs = [...new Set(packages.map((each) => each.dir))];
  // Merlin looks for a module's source under the extensions that it knows, and no others.
  const suffixes = [
    ...new Set(
      Object.values(record.units).flatMap(({ path = "" }) =>
        /(\.\w+)+\.ml$|\.mly$/.exec(basename(path))?.[0] ?? []
      ),
    ),
  ].sort();
  const themDirs = Object.values(record.libraries).filter(({ origin }) => origin === "them");
  for (const folder of folders) {
    const from = (path: string): string =>
      toSlashes(isInside(root, path) ? relative(folder.path, path) || "." : path);
    const opens = folder.opens.flatMap((name) => ["-open", name]);
    const preprocessor = await preprocessorFlags(folder, request);
    const flags = [...FLAGS, ...opens, ...folder.flags.map(quote), ...preprocessor];
    write(`${folder.path}/.merlin`, "#", [
      `STDLIB ${from(toolchain.stdlibDir)}`,
      ...[dir, ...packageDirs].map((path) => `B ${from(path)}`),
      ...[...sourceDirs, ...packageDirs].map((path) => `S ${from(path)}`),
      ...themDirs.map((library) => `S ${from(library.dir!)}/**`),
      ...suffixes.map((suffix) => `SUFFIX ${suffix} .mli`),
      `FLG ${flags.join(" ")}`,
    ]);
  }
  write(`${root}/.z-dk-dune-project`, ";", ["(lang dune 2.9)", `(name ${request.name})`]);
  writeAtomically(`${dir}/fingerprint`, request.fingerprint);
  return foreign;
}
