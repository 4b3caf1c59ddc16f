// Prepares documents for Merlin with dk's own analysis and engine. Their dependencies are compiled
// from the editor's unsaved texts, and nothing is written outside the data home.

import { type Source, sourcesOf, type Unit } from "../../analysis/analysis.ts";
import { headerOf } from "../../build/header.ts";
import { DkError } from "../../base/errors.ts";
import { statIfExists } from "../../base/files.ts";
import { dirname, isAbsolute } from "../../base/path.ts";
import { sourceKindOf } from "../../base/source_kinds.ts";
import type { Builder } from "../../build/builder.ts";
import { typingFlags } from "../../build/compile_task.ts";
import { displayPath } from "../../build/display_name.ts";
import { includeFlags } from "../../build/workshop.ts";
import { ppxArgument } from "../../toolchain/findlib/ppx_argument.ts";
import { openRewriter } from "../../toolchain/findlib/rewriter.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { EditedAnalysis, Found } from "./analyze_edited.ts";
import type { Merlin, MerlinSetup } from "./merlin.ts";
import { type BrokenUse, ScriptView } from "./script_view.ts";
import { Stage } from "./stage.ts";
import type { View, ViewRequest } from "./view.ts";

type Outputs = Record<string, string>;

/** The units that some sources use, directly or not. */
function unitsUsedBy(sources: readonly Source[]): Set<Unit> {
  const units = new Set(sources.flatMap(({ uses }) => uses.map(({ unit }) => unit)));
  for (const unit of units) {
    for (const { uses } of sourcesOf(unit)) for (const edge of uses) units.add(edge.unit);
  }
  return units;
}

/** Compiles some units, and returns the compiler's messages if that fails. */
async function tryCompiling(builder: Builder, units: readonly Unit[]): Promise<string | undefined> {
  try {
    await builder.compile(units);
  } catch (error) {
    if (!(error instanceof DkError)) throw error;
    return error.output ?? error.message;
  }
}

/** The file whose error leaves a unit without an interface. */
function culpritOf(unit: Unit, made: ReadonlyMap<Unit, Outputs>): string {
  for (;;) {
    const { uses, path, label } = sourcesOf(unit)[0]!;
    const cause = uses.find((edge) => !made.get(edge.unit)?.cmi)?.unit;
    if (!cause) return path ? displayPath(path) : label;
    unit = cause;
  }
}

/** Makes the views of documents that dk's engine builds. */
export class ScriptViews {
  readonly #merlin: Merlin;
  readonly #stages: Map<string, Stage> = new Map();
  /** The outputs of each unit's last successful compile, by compiler, source and name. */
  readonly #lastGood: Map<string, Outputs> = new Map();

  constructor(merlin: Merlin) {
    this.#merlin = merlin;
  }

  /** Compiles what the analysed files use, and gives a view of each. */
  async make(
    request: ViewRequest,
    prepared: EditedAnalysis & {
      workspace: Workspace;
      program: string;
      /** The texts that were analysed. */
      textOf(path: string): string;
      isCurrent(): boolean;
    },
  ): Promise<View[]> {
    const { workspace, analysis, problems, found, hidden, program } = prepared;
    const { toolchain } = analysis, { made, sandbox, engine, compiler } = workspace;
    const options = { annotations: true, keepGoing: true, warnings: "none" } as const;
    const builder = workspace.builder(analysis, { backend: "bytecode", ...options });
    const used = unitsUsedBy(request.paths.flatMap((path) => found.get(path)?.source ?? []));
    await tryCompiling(builder, [...used]);

    const compiled = new Map<Unit, Outputs>();
    for (const unit of used) {
      const key = `${toolchain.identity} ${sourcesOf(unit)[0]!.path} ${unit.name}`;
      if (made.get(unit)?.cmi) this.#lastGood.set(key, made.get(unit)!);
      if (this.#lastGood.has(key)) compiled.set(unit, this.#lastGood.get(key)!);
    }
    const stage = this.#stages.get(request.dir) ?? new Stage(request.dir);
    this.#stages.set(request.dir, stage);
    stage.sync(compiled, engine.values);

    async function setupOf(
      path: string,
      { unit, source }: Partial<Found> = {},
    ): Promise<MerlinSetup> {
      // A build drops inline tests, but they are edited like any other code.
      const rewriter = source?.rewriter &&
        await openRewriter(toolchain, source.rewriters, compiler.request, {
          inlineTests: "edited",
        });
      const forTests = toolchain.packages.closure(rewriter?.runtimePackages ?? []);
      const packages = [...analysis.packages, ...forTests];
      const packageDirs = [...new Set(packages.map(({ dir }) => dir))];
      const extension = path.endsWith(".mli") ? "mli" : "ml";
      const cwd = statIfExists(dirname(path))?.isDirectory ? dirname(path) : stage.dir;
      const sourceDirs = [...stage.sourceDirs, ...packageDirs];
      const read = [request.dir, cwd, ...packageDirs, ...rewriter?.command.slice(0, 1) ?? []];
      return {
        program,
        cwd,
        env: toolchain.env,
        fileName: `${unit?.name ?? "Script"}.${extension}`,
        flags: [
          ...["-ocamllib-path", toolchain.stdlibDir, "-I", stage.dir],
          ...includeFlags(packages),
          ...sourceDirs.flatMap((dir) => ["-source-path", dir]),
          "-short-paths",
          ...source ? typingFlags(source) : [],
          ...rewriter ? ["-ppx", ppxArgument(rewriter.command)] : [],
        ],
        confine: sandbox &&
          ((command) => sandbox.tool(command, { toolchain, read, write: [request.dir] })),
      };
    }
    const brokenUses = ({ uses }: Source): BrokenUse[] =>
      uses.filter(({ unit }) => !made.get(unit)?.cmi).map(({ unit, line }) => ({
        line: line || 1,
        names: [unit.id.split(".").at(-1)!, unit.name],
        culprit: culpritOf(unit, made),
        hasEarlier: compiled.has(unit),
      }));

    const views: View[] = [];
    for (const path of request.paths) {
      const here = found.get(path), { unit, source } = here ?? {};
      const isOcaml = (sourceKindOf(path)?.language ?? "ocaml") === "ocaml";
      // Merlin cannot read a lexer or grammar, nor check an implementation against its interface.
      const needsCompiler = !isOcaml || (request.installs && unit?.interface !== source);
      const setup = isOcaml ? await setupOf(path, here) : undefined;
      views.push(
        new ScriptView(prepared.textOf(path), {
          path,
          merlin: this.#merlin,
          setup,
          compiled: here && {
            source: here.source,
            header: (form) => headerOf(here.unit, form, path.endsWith(".mli")),
          },
          hidden: hidden.get(path) ?? [],
          problems,
          warnings: prepared.warnings.filter(({ place }) => place.path === path),
          broken: source ? brokenUses(source) : [],
          refusal: needsCompiler && unit && (unit.interface || !isOcaml)
            ? await tryCompiling(builder, [unit])
            : undefined,
          pathOf: (file) =>
            !isAbsolute(file) || file === `/${setup?.fileName}` ? undefined : stage.pathOf(file),
          isCurrent: prepared.isCurrent,
        }),
      );
    }
    return views;
  }
}
