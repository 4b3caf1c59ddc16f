// A generator is a script that prints a module. One with `inputs` is cached like any other task,
// and is confined to those files so that its recipe holds all that it reads. One without runs every
// time.

import { type Analysis, sourcesOf } from "../../analysis/analysis.ts";
import type { GeneratorRun } from "../../analysis/resolve/request.ts";
import { type Content, contentOf } from "../../analysis/content.ts";
import { DkError } from "../../base/errors.ts";
import type { FileHashes } from "../../base/file_hashes.ts";
import { sha256 } from "../../base/hash.ts";
import { log } from "../../base/log.ts";
import { basename, dirname, isInside } from "../../base/path.ts";
import type { Builder, BuildOptions } from "../../build/builder.ts";
import { linkProgram } from "../../build/link.ts";
import { planLink } from "../../build/link_plan.ts";
import { toolInputs } from "../../build/workshop.ts";
import type { Engine } from "../../engine/engine.ts";
import { type Confinement, openConfinement } from "../../launch/sandbox/confinement.ts";
import type { Project } from "../../project/project.ts";
import { launchOf } from "../launch_of.ts";
import type { Settings } from "../settings.ts";
import { captureModule } from "./capture_module.ts";
import { type GeneratorInputs, readInputs } from "./generator_inputs.ts";

/** A workspace whose entry is the generator. */
export interface GeneratorWorkspace {
  readonly settings: Settings;
  readonly project: Project;
  readonly engine: Engine;
  readonly hashes: FileHashes;
  /** Present if the user has restricted scripts. */
  readonly sandbox?: unknown;
  analyze(entry: GeneratorRun): Promise<Analysis>;
  builder(analysis: Analysis, options: BuildOptions): Builder;
  makeFolder(): string;
}

/** A generator that is ready to be linked and run. */
interface Prepared {
  workspace: GeneratorWorkspace;
  builder: Builder;
  path: string;
  /** The project or library that it belongs to. */
  root: string;
  inputs?: GeneratorInputs;
  confinement?: Confinement;
}

const SOURCE_FOLDER = /^(bin|lib|src|tests?)$/;

/** The folder in which a generator's inputs must lie. */
function rootOf({ path, library }: GeneratorRun, { project }: GeneratorWorkspace): string {
  const dir = library.dir ?? dirname(path);
  if (library.origin === "them") return dir;
  if (isInside(Deno.realPathSync(project.dir), Deno.realPathSync(path))) return project.dir;
  if (!library.loose) return dirname(dirname(dir));
  return SOURCE_FOLDER.test(basename(dir)) ? dirname(dir) : dir;
}

async function execute(prepared: Prepared): Promise<Uint8Array> {
  const { workspace, builder, path, root, inputs, confinement } = prepared;
  const { settings, engine } = workspace,
    { analysis } = builder,
    { toolchain, packages } = analysis;
  const plan = planLink(analysis, { entry: analysis.entries[0], settings: "from dk" });
  const program = await linkProgram(builder, plan);
  const { native: _, ...launch } = launchOf({ settings, engine }, program, {
    argv0: basename(path),
  });
  const command = { ...launch, cwd: dirname(path) };
  if (!confinement) return await captureModule(command, { path });
  const confined = confinement.confine(command, {
    toolchain,
    read: [engine.values.dir, ...packages.map(({ dir }) => dir), ...inputs?.paths ?? [root]],
    write: [workspace.makeFolder()],
    readsAnySource: !inputs,
    inheritsEnv: !inputs,
  });
  const limits = inputs
    ? 'it could read only its "inputs", and had no network'
    : "it had no network, and could write only to $TMPDIR";
  return await captureModule(confined, { path, confinedHint: `It ran confined: ${limits}` });
}

/** A hash of the generator's program that is the same however it was linked. */
async function programHash(builder: Builder): Promise<string> {
  const parts = [];
  for (const [unit, outputs] of await builder.compileAll()) {
    const { sources = [], headers = [], cLibraries = [] } = unit.foreign ?? {};
    parts.push(unit.name, outputs.cmo ?? outputs.cmx, ...cLibraries);
    parts.push(...[...sources, ...headers].map(({ hash }) => hash));
    parts.push(...sourcesOf(unit).flatMap(({ wholePackages }) => wholePackages ?? []));
  }
  return sha256(JSON.stringify(parts));
}

async function obtain(prepared: Prepared, label: string): Promise<Uint8Array> {
  const { workspace: { engine }, builder, inputs, confinement } = prepared;
  const { outputs } = await engine.obtain({
    key: `run the generator ${label}`,
    group: `generate ${basename(label)}`,
    label: `generate ${label}`,
    // An unconfined generator may have read files that are not in its recipe, so do not share its
    // output.
    local: !confinement,
    inputs: {
      ...toolInputs(builder.workshop, builder.analysis.packages),
      "its program": await programHash(builder),
      "the system": `${Deno.build.target} ${confinement ? "confined" : "unconfined"}`,
      ...Object.fromEntries([...inputs!.hashes].map(([name, hash]) => [`the input ${name}`, hash])),
    },
    async run() {
      return { outputs: { ml: engine.values.put(await execute(prepared)) }, notes: {} };
    },
  });
  return engine.values.read(outputs.ml!);
}

/**
 * Builds a generator for this machine and gives what it prints. Gives nothing if the tool may run
 * generators only confined, and this system cannot confine them.
 *
 * @throws {DkError} If it cannot be built, its inputs are wrong, or it fails.
 */
export async function runGenerator(
  workspace: GeneratorWorkspace,
  { entry, label }: { entry: GeneratorRun; label: string },
): Promise<Content | undefined> {
  const { settings, project, hashes, sandbox } = workspace, { path } = entry;
  const { witness, dataHome, buildActions, policy: flags } = settings;
  const available = await openConfinement({ flags, project, witness, dataHome, entry: path });
  if (!available && buildActions === "confined or skipped") {
    log.warn(`${path} was not run, because this system has no sandbox to confine it`);
    return;
  }
  const isThem = entry.library.origin === "them";
  if (!available && (isThem || sandbox)) {
    throw new DkError("This generator may run only confined, and this system has no sandbox", {
      location: { path },
      hint: "Use Linux with Landlock, or copy the library into your own sources",
    });
  }
  const analysis = await workspace.analyze(entry), script = analysis.entries[0]!.implementation!;
  const backend = script.settings?.backend?.text === "native" ? "native" : "bytecode";
  const builder = workspace.builder(analysis, { backend }), root = rootOf(entry, workspace);
  const inputs = readInputs(script, { root, witness, hashes });
  const isFree = buildActions === "free" && !inputs && !isThem && !sandbox;
  const confinement = isFree ? undefined : available;
  const prepared = { workspace, builder, path, root, inputs, confinement };
  if (inputs) return contentOf(await obtain(prepared, label));
  witness.unrepeatable();
  if (settings.explain) log.line(`generate ${label}: it names no inputs, so it runs every time`);
  return contentOf(await execute(prepared));
}
