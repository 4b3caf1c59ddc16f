import type { Analysis } from "../../analysis/analysis.ts";
import { DkError } from "../../base/errors.ts";
import { removeIfExists, statIfExists } from "../../base/files.ts";
import { log } from "../../base/log.ts";
import { join } from "../../base/path.ts";
import { report } from "../../base/report.ts";
import { CrossLinker } from "../../shipping/cross/cross_linker.ts";
import { linkNative } from "../../shipping/host/link_native.ts";
import type { BuildMode, Program } from "../../shipping/program.ts";
import { publish } from "../../shipping/publish.ts";
import {
  findRuntimeSources,
  openRuntimeSources,
  releaseOf,
} from "../../shipping/cross/runtime_sources.ts";
import { chooseTargets, type Targets } from "../../shipping/targets.ts";
import { compileProgram, explainLink } from "../../workspace/compile_program.ts";
import { generating } from "../../workspace/generating.ts";
import type { Settings } from "../../workspace/settings.ts";
import { openWorkspace, type Workspace } from "../../workspace/workspace.ts";

/** What Exe takes beside the shared settings. */
export interface ExeSettings {
  optimize: BuildMode;
  /** ABI names, or `all`; empty if none was given. */
  targets: string[];
}

/** Writes the executables of one script, and remembers why some targets cannot have one. */
class Shipment implements AsyncDisposable {
  readonly refusals: Map<string, DkError> = new Map();
  readonly #workspace: Workspace;
  readonly #analysis: Analysis;
  readonly #id: string;
  readonly #mode: BuildMode;
  #otherWorkspace?: Workspace;
  #hasWarned = false;

  constructor(workspace: Workspace, analysis: Analysis, mode: BuildMode) {
    this.#mode = mode;
    this.#workspace = workspace;
    this.#analysis = analysis;
    this.#id = analysis.entries[0]!.id;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#otherWorkspace?.[Symbol.asyncDispose]();
  }

  /** The name of a target's executable, then that of any file which may go with it. */
  #namesOf(abi: string): [string, ...string[]] {
    const stem = `${this.#id}-${abi}`;
    return abi.startsWith("windows") ? [`${stem}.exe`, `${stem}.pdb`] : [stem];
  }

  /** Makes `target/` agree with `work`, so that no older file passes for a new one. */
  #deliver(abi: string, work?: string, needed?: readonly string[]): void {
    const { projectDir, pwd } = this.#workspace.settings;
    for (const name of this.#namesOf(abi)) {
      const [from, to] = [`${work}/${name}`, join(projectDir, "target", name)];
      if (work && statIfExists(from)) publish({ from, to, needed }, pwd);
      else removeIfExists(to);
    }
  }

  #refuse(abis: readonly string[], error: unknown): void {
    if (!(error instanceof DkError)) throw error;
    for (const abi of abis) {
      this.refusals.set(abi, error);
      this.#deliver(abi);
    }
  }

  async buildForHost(abi: string): Promise<void> {
    const options = { backend: "native", quiet: false, mode: this.#mode } as const;
    const program = await compileProgram(this.#workspace, this.#analysis, options);
    const work = program.makeFolder();
    this.#hasWarned = true;
    explainLink(this.#workspace, this.#id, `the executable for ${abi}`);
    this.#deliver(abi, work, await linkNative(program, this.#namesOf(abi)[0], work));
  }

  #compile(workspace: Workspace, analysis: Analysis): Promise<Program> {
    return compileProgram(workspace, analysis, {
      backend: "bytecode",
      quiet: this.#hasWarned,
      mode: this.#mode,
    });
  }

  /** Compiles the script with another `version` of OCaml, unless the user has chosen one. */
  async #compileWith(version: string): Promise<Program> {
    const { settings, project } = this.#workspace;
    const problem = `The sources of OCaml ${this.#analysis.toolchain.version} cannot be had`;
    if (project.config.ocaml !== undefined || settings.envUrlBase !== undefined) {
      throw new DkError(`${problem}, and the runtime for other systems is built from them`, {
        hint: `dk has those of ${version}: set "ocaml": "${version}" in dkproject.jsonc`,
      });
    }
    log.info(`${problem}, so other systems get OCaml ${version}`);
    const workspace = this.#otherWorkspace = await openWorkspace(settings, { ocaml: version });
    return await this.#compile(workspace, await workspace.analyze(settings.entry));
  }

  async buildForOthers(targets: Targets["others"]): Promise<void> {
    const refuseAll = (error: unknown): void => this.#refuse(targets.map(({ abi }) => abi), error);
    const request = this.#workspace.toolchainRequest;
    const release = releaseOf(this.#analysis.toolchain.version);
    const sources = await findRuntimeSources(release, request).catch(refuseAll);
    if (!sources) return;
    // What the script's own compiler refuses is a mistake in the script, and no matter of targets.
    const program = sources.version === release
      ? await this.#compile(this.#workspace, this.#analysis)
      : await this.#compileWith(sources.version).catch(refuseAll);
    if (!program) return;
    const linker = new CrossLinker(
      program,
      await openRuntimeSources(sources, program.dataHome),
      request,
    );
    for (const target of targets) {
      const { abi } = target, work = program.makeFolder();
      explainLink(this.#workspace, this.#id, `the executable for ${abi}`);
      await linker.link(target, this.#namesOf(abi)[0], work)
        .then(() => this.#deliver(abi, work), (error) => this.#refuse([abi], error));
    }
  }
}

/** Tells of each reason once, with the targets that it holds for. Gives the exit status. */
function reportRefusals(refusals: ReadonlyMap<string, DkError>, wereAskedFor: boolean): number {
  let status = 0;
  for (const group of Map.groupBy(refusals, ([, error]) => error.message).values()) {
    const abis = group.map(([abi]) => abi).join(", "), error = group[0]![1];
    if (wereAskedFor) status = report(new DkError(`Cannot build ${abis}: ${error.message}`, error));
    else {
      const hint = error.output ? `--target ${group[0]![0]} shows the details` : error.hint;
      log.warn(`Left out ${abis}: ${error.message}${hint ? `\n${hint}` : ""}`);
    }
  }
  return status;
}

/**
 * Writes a script's executables into `target/`. A target that cannot be built is an error if it was
 * asked for, after the others are written, and else is left out with a warning.
 */
export async function run(settings: Settings, own: ExeSettings): Promise<number> {
  const { host, others } = chooseTargets(own.targets);
  await using workspace = await openWorkspace(settings);
  const analysis = await workspace.analyze(settings.entry);
  await using shipment = new Shipment(workspace, analysis, own.optimize);
  await generating(workspace, analysis, async () => {
    if (host) await shipment.buildForHost(host);
    if (others.length > 0) await shipment.buildForOthers(others);
  });
  await workspace.save();
  return reportRefusals(shipment.refusals, own.targets.length > 0);
}
