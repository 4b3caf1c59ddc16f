import { type Analysis, type Source, sourcesOf, type Unit } from "../../analysis/analysis.ts";
import type { Body } from "../../analysis/body.ts";
import { saveBindings } from "../../analysis/reuse/saved_bindings.ts";
import { BODIES } from "../../analysis/with_body.ts";
import { readTextIfExists } from "../../base/files.ts";
import { log } from "../../base/log.ts";
import { sourceKindOf } from "../../base/source_kinds.ts";
import type { Interface } from "../../build/compile_task.ts";
import { compilerOf } from "../../build/workshop.ts";
import type { Package } from "../../toolchain/toolchain.ts";
import type { BuiltProgram } from "../../workspace/build_program.ts";
import { mayNeedDune } from "../../workspace/dune.ts";
import { servesEditors } from "../../workspace/generating.ts";
import { WATCHED_NAMES } from "../../workspace/outline_memo.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { EditableSource, EditRecord, SavedProgram } from "./edit_record.ts";

/** A program that dk's own engine has built, and its analysis. */
export interface EngineBuild {
  analysis: Analysis;
  program: BuiltProgram;
}

/** A list to which each thing is added once, and in which it is known by its index. */
class Table<Thing, Row> {
  readonly rows: Row[] = [];
  readonly #indexes: Map<Thing, number> = new Map();
  readonly #rowOf: (thing: Thing) => Row;

  constructor(rowOf: (thing: Thing) => Row) {
    this.#rowOf = rowOf;
  }

  readonly indexOf = (thing: Thing): number => {
    let index = this.#indexes.get(thing);
    if (index === undefined) {
      this.#indexes.set(thing, index = this.rows.push(this.#rowOf(thing)) - 1);
    }
    return index;
  };
}

/** The body of a source, if it is the user's and is made of one OCaml file and nothing else. */
function plainBodyOf({ origin }: Unit, source: Source): Body | undefined {
  const body = BODIES.get(source), { path, label, reads } = source;
  if (origin !== "you" || !body || !path || reads?.length || /\.cppo\.\w+$/.test(path)) return;
  if ((sourceKindOf(label)?.language ?? "ocaml") !== "ocaml") return;
  const isText = body.edits.every(({ replacement }) =>
    replacement.every((part) => typeof part === "string")
  );
  return isText ? body : undefined;
}

/** How to link and start the program again, unless a full run must do that. */
function programOf(
  workspace: Workspace,
  { analysis, program }: EngineBuild,
): SavedProgram | undefined {
  const { settings: { entry }, project, engine } = workspace, { build, launch, choice } = program;
  // A full run repeats its warnings, and reads the entry's text to choose between Dune and dk.
  if (log.hasWarned || (entry?.kind === "file" && mayNeedDune(workspace, [entry.path]))) return;
  if (!build.link.recipe.owner || build.stubLibrary) return;
  const dir = `${project.dir}/#s`;
  return {
    recipe: build.link.recipe,
    files: [...build.link.files],
    launch,
    path: engine.values.pathOf(build.hash),
    choice,
    editors: servesEditors(workspace, analysis)
      ? { dir, fingerprint: readTextIfExists(`${dir}/fingerprint`) ?? "" }
      : undefined,
  };
}

/** Describes a finished build, unless the next one must be a full run whatever is edited. */
export function makeEditRecord(
  workspace: Workspace,
  built: EngineBuild,
): Omit<EditRecord, "own"> | undefined {
  const { settings, witness, outlines, engine } = workspace;
  if (workspace.sandbox || witness.guard || workspace.hasSharedCache) return;
  if (settings.explain || settings.entry?.kind === "adhoc") return;
  const { analysis, analysis: { toolchain }, program: { build } } = built;
  const program = programOf(workspace, built);

  const units = new Table(({ id, library, origin, name }: Unit) => ({ id, library, origin, name }));
  const interfaces: Table<Interface, EditRecord["interfaces"][number]> = new Table((
    { unit, hash, reach, carried },
  ) => [units.indexOf(unit), hash, reach, carried.map(interfaces.indexOf)]);
  const packages = new Table((each: Package) => each);
  const closures = new Table((closure: readonly Package[]) => closure.map(packages.indexOf));
  // Compilations are in the order in which they ended, so the table is filled without recursion.
  const imported = new Set<Unit>();
  for (const compilation of build.compilations.keys()) {
    for (const each of compilation.interfaces) interfaces.indexOf(each), imported.add(each.unit);
  }
  const positions = new Map(analysis.units.flatMap(sourcesOf).map((source, i) => [source, i]));
  // Whether the code still needs another compiler depends on the text of these files.
  const deciding = new Set(workspace.compiler.needs.map(({ path }) => path));

  const files = { ...witness.observations.files }, sources: EditableSource[] = [];
  const compiled = Map.groupBy(build.compilations, ([{ source }]) => source.path);
  for (const [path, [first, second]] of compiled) {
    const [compilation, cmi] = first!, { unit, source, isInterface, rewriter } = compilation;
    const body = plainBodyOf(unit, source), { label, scope, epilogue, flags } = source;
    if (!body || second || !Object.hasOwn(files, path!)) continue;
    sources.push({
      path: path!,
      label,
      stamp: witness.unsettled.has(path!) ? "" : files[path!]!,
      hash: body.scanned.hash,
      size: source.size,
      unit: units.indexOf(unit),
      isInterface,
      scope: scope && { ...scope, local: saveBindings(scope.local) },
      epilogue,
      edits: body.edits,
      flags,
      rewriter,
      interfaces: compilation.interfaces.map(interfaces.indexOf),
      code: [...compilation.code].map(([used, hash]) => [units.indexOf(used), hash]),
      packages: closures.indexOf(compilation.packages),
      cmi: imported.has(unit) || program?.editors ? cmi : undefined,
      position: analysis.outlinedOnly?.has(path!) && !deciding.has(path)
        ? positions.get(source)
        : undefined,
    });
  }
  const editable = new Set(sources.map(({ path }) => path));
  if (editable.size === 0 || !witness.unsettled.isSubsetOf(editable)) return;
  for (const path of [...editable, engine.values.pathOf(build.hash)]) delete files[path];

  const backend = build.native ? "native" : "bytecode";
  const { identity, version, env } = toolchain;
  const programs = Object.fromEntries(
    ["ocamlc", compilerOf(backend)].map((name) => [name, toolchain.program(name)]),
  );
  return {
    dataHome: settings.dataHome,
    place: workspace.place,
    observations: { ...witness.observations, files },
    logLevel: log.options.level,
    backend,
    compiler: { identity, version, env, programs, ocamlParam: witness.env("OCAMLPARAM") ?? "" },
    outlines: { path: outlines.path, tag: outlines.tag, watched: [...WATCHED_NAMES] },
    units: units.rows,
    interfaces: interfaces.rows,
    packages: packages.rows,
    closures: closures.rows,
    sources,
    program,
  };
}
