// The tools as functions. They take and return plain data, so that dk's internals can change
// without breaking callers.

import { areaOf, defaultDataHome } from "../base/data_home.ts";
import { workingDirectory } from "../base/env.ts";
import { DkError } from "../base/errors.ts";
import { listIfExists } from "../base/files.ts";
import { resolve } from "../base/path.ts";
import { Witness } from "../base/witness.ts";
import { expandAlias, isDottedName } from "../ids/alias.ts";
import { runChild } from "../launch/child.ts";
import { withFittingCompiler } from "../workspace/compiler_choice/with_fitting_compiler.ts";
import type { Settings } from "../workspace/settings.ts";
import { openWorkspace } from "../workspace/workspace.ts";

/** Where a script is and how to build it. Relative paths start at the current folder. */
export interface ScriptOptions {
  /** The project's folder; the current one unless given. */
  projectDir?: string;
  /** The folders that hold the user's libraries (You directories), in place of the project's. */
  youDirs?: readonly string[];
  /** Where dk keeps its files; the command line's default unless given. */
  dataHome?: string;
  /** The backend; the project's, or else `auto`, unless given. */
  backend?: "auto" | "bytecode" | "native";
  /** Forbids every download. */
  offline?: boolean;
}

/** What a script is made of. */
export interface ScriptAnalysis {
  /** The script's module id. */
  entry: string;
  /** The modules that it reaches, itself included, in the order in which they are initialised. */
  modules: {
    id: string;
    origin: "you" | "them" | "bundled" | "generated";
    /** The paths of its sources, if they are on disk. */
    files: string[];
    /** The ids of the modules that it uses directly. */
    uses: string[];
  }[];
  /** The findlib packages that it links. */
  packages: { name: string; version: string }[];
  /** The compiler's version. */
  ocaml: string;
}

/** A command that runs a script. It works until `dk gc` removes the program from the data home. */
export interface BuiltProgram {
  /** The executable. */
  program: string;
  /** Its arguments, after which the script's own may follow. */
  args: string[];
  /** The variables to add to its environment. */
  env: Record<string, string>;
}

function dataHomeOf({ dataHome = defaultDataHome() }: ScriptOptions): string {
  if (dataHome) return resolve(dataHome);
  throw new DkError("There is no default data home", { hint: 'Give the option "dataHome"' });
}

function settingsOf(entry: string, options: ScriptOptions): Settings {
  const dataHome = dataHomeOf(options);
  return {
    entry: isDottedName(entry)
      ? { kind: "id", id: expandAlias(entry) }
      : { kind: "file", path: resolve(entry) },
    entryAsTyped: entry,
    args: [],
    witness: new Witness(),
    toolId: "StdStd_Std.Run",
    dialect: { major: 2, minor: 4 },
    scriptEnv: { DKCODER_DATA_HOME: dataHome },
    dataHome,
    projectDir: resolve(options.projectDir ?? "."),
    isProjectNamed: options.projectDir !== undefined,
    youDirs: options.youDirs?.map((dir) => resolve(dir)) ?? [],
    pwd: workingDirectory(),
    backend: options.backend,
    preclean: false,
    explain: false,
    fatalWarnings: false,
    debugSolver: false,
    offline: options.offline ?? false,
    locked: false,
    fixedLengthModules: true,
    buildActions: "free",
    policy: { sandbox: false, allow: {}, deny: {}, allowInsecureHttp: false },
    remoteCacheWrite: false,
    trustedKeys: [],
  };
}

/** The builder has text imports, which JSR accepts only behind a dynamic import. */
function loadBuilder(): Promise<typeof import("../workspace/build_program.ts")> {
  return import("../workspace/build_program.ts");
}

/**
 * Finds what a script is made of, installing the compiler and packages if they are missing.
 *
 * @param entry A module id such as `AcmeShop_Std.Main`, its alias, or the path of a file.
 * @throws {DkError} If its modules cannot make a program.
 */
export async function analyze(entry: string, options: ScriptOptions = {}): Promise<ScriptAnalysis> {
  const { entries, units, packages, toolchain } = await withFittingCompiler(
    { ...settingsOf(entry, options), buildActions: "confined" },
    async (settings) => {
      await using workspace = await openWorkspace(settings, { trialBuild: true });
      return await workspace.analyze(settings.entry);
    },
  );
  const modules = units.map(({ id, origin, ...unit }) => {
    const sources = [unit.implementation ?? [], unit.interface ?? []].flat();
    const files = new Set(sources.flatMap(({ path }) => path ?? []));
    const used = sources.flatMap(({ uses }) => uses.map((edge) => edge.unit));
    const uses = new Set(used.filter((other) => units.includes(other)).map((other) => other.id));
    return { id, origin, files: [...files], uses: [...uses] };
  });
  return {
    entry: entries[0]!.id,
    modules,
    packages: packages.map(({ name, version }) => ({ name, version })),
    ocaml: toolchain.version,
  };
}

/**
 * Builds what has changed in a script, and gives the command that runs it.
 *
 * @param entry A module id, its alias, or the path of a file.
 * @throws {DkError} If it cannot be built. The compiler's messages are in `output`.
 */
export async function build(entry: string, options: ScriptOptions = {}): Promise<BuiltProgram> {
  return await withFittingCompiler(settingsOf(entry, options), async (settings) => {
    await using workspace = await openWorkspace(settings);
    const analysis = await workspace.analyze(settings.entry);
    const { launch: { program, args, env = {} } } = await (await loadBuilder()).buildProgram(
      workspace,
      analysis,
    );
    return { program, args, env };
  });
}

/**
 * Builds a script and runs it as a child that shares this process's streams and signals.
 *
 * @param entry A module id, its alias, or the path of a file.
 * @returns Its exit status; 128+n after signal n.
 * @throws {DkError} If it cannot be built.
 */
export async function run(
  entry: string,
  options: ScriptOptions & { args?: readonly string[] } = {},
): Promise<number> {
  return await withFittingCompiler(settingsOf(entry, options), async (settings) => {
    await using workspace = await openWorkspace(settings);
    const analysis = await workspace.analyze(settings.entry);
    const { launch } = await (await loadBuilder()).buildProgram(workspace, analysis);
    await workspace.save();
    return await runChild({ launch, args: options.args ?? [], lease: workspace.lease });
  });
}

/** The paths of a data home's trace files, for `readTraces` and `visitTraces`. */
export function traceFiles(options: Pick<ScriptOptions, "dataHome"> = {}): string[] {
  const dir = areaOf(dataHomeOf(options), "traces");
  return listIfExists(dir).flatMap(({ name }) => name.endsWith(".cts") ? `${dir}/${name}` : []);
}
