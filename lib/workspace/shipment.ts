// Chooses how each target gets its executable. The host gets native code from the script's own
// compiler. The other targets get bytecode and an interpreter.

import type { Analysis } from "../analysis/analysis.ts";
import { DkError } from "../base/errors.ts";
import { HOST_ABI } from "../base/host.ts";
import { log } from "../base/log.ts";
import type { Backend } from "../build/workshop.ts";
import { CrossLinker } from "../shipping/cross/cross_linker.ts";
import {
  findRuntimeSources,
  openRuntimeSources,
  releaseOf,
  type SourceArchive,
} from "../shipping/cross/runtime_sources.ts";
import { CTools } from "../shipping/native/c_tools.ts";
import { type Linkage, linkAs } from "../shipping/native/choose_linkage.ts";
import { linkNative } from "../shipping/native/link_native.ts";
import { looksUpNamesAlone, staticLimits } from "../shipping/native/static_limits.ts";
import type { BuildMode, Program } from "../shipping/program.ts";
import type { Needs } from "../shipping/publish.ts";
import { platformOf } from "../shipping/targets.ts";
import { compileProgram } from "./compile_program.ts";
import { generating } from "./generating.ts";
import { openWorkspace, type Workspace } from "./workspace.ts";

/** An executable that has been built. */
export interface Executable {
  content: Uint8Array;
  /** For Windows, the content of its `.pdb` file, if the build mode keeps symbols. */
  symbols?: Uint8Array;
  /** Known for native code. */
  needs?: Needs;
}

/** Builds the executables of the workspace's entry. */
export class Shipment implements AsyncDisposable {
  /** The id of the entry module, once a target has been analysed. */
  id?: string;
  readonly #workspace: Workspace;
  readonly #mode: BuildMode;
  /** By version of OCaml. */
  readonly #sources: Map<string, Promise<SourceArchive>> = new Map();
  readonly #linkers: Map<string, CrossLinker> = new Map();
  #otherWorkspace?: Workspace;
  #hasWarned = false;
  #hasGenerated = false;

  constructor(workspace: Workspace, mode: BuildMode) {
    this.#workspace = workspace;
    this.#mode = mode;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#otherWorkspace?.[Symbol.asyncDispose]();
  }

  /** Analyses the script as it is on a target, whose variants may need other packages. */
  async #analyze(_abi: string, workspace = this.#workspace): Promise<Analysis> {
    const analysis = await workspace.analyze(workspace.settings.entry);
    this.id = analysis.entries[0]!.id;
    return analysis;
  }

  async #compile(
    analysis: Analysis,
    { abi, backend, workspace = this.#workspace }: {
      abi: string;
      backend: Backend;
      workspace?: Workspace;
    },
  ): Promise<Program> {
    const options = { abi, backend, mode: this.#mode, quiet: this.#hasWarned };
    const compile = (): Promise<Program> => compileProgram(workspace, analysis, options);
    // Editors and generators are served once, and unasked only with the host's view of the script.
    const generates = !this.#hasGenerated && workspace === this.#workspace &&
      (abi === HOST_ABI || workspace.settings.generator !== undefined);
    this.#hasGenerated ||= generates;
    const program = await (generates ? generating(workspace, analysis, compile) : compile());
    this.#hasWarned = true;
    return program;
  }

  /**
   * Builds native code for this machine, and says what a static C library cannot do for it.
   *
   * @throws {DkError} If the script cannot be built.
   */
  async forHost(linkage: Linkage): Promise<Executable> {
    if (linkage === "static" && Deno.build.os !== "linux") {
      throw new DkError("Only Linux has static executables", { hint: "Leave out --static" });
    }
    const program = await this.#compile(await this.#analyze(HOST_ABI), {
      abi: HOST_ABI,
      backend: "native",
    });
    const executable = await this.#linkNative(program, linkage);
    const isStatic = executable.needs?.libraries.length === 0;
    const glibc = isStatic && await CTools.of(program.toolchain).glibcVersion();
    for (const limit of glibc ? staticLimits(program.plan, glibc) : []) log.warn(limit);
    return executable;
  }

  /**
   * Builds a static executable for Linux that looks up names with no other file of its C library.
   *
   * @throws {DkError} That names what stands in the way.
   */
  async forContainer(abi: string): Promise<Executable> {
    if (abi !== HOST_ABI) return await this.forOther(abi);
    const analysis = await this.#analyze(abi), { toolchain } = analysis;
    const isFit = toolchain.program("ocamlopt") &&
      looksUpNamesAlone(await CTools.of(toolchain).glibcVersion());
    if (!isFit) return await this.forOther(abi);
    return await this.#linkNative(
      await this.#compile(analysis, { abi, backend: "native" }),
      "static",
    );
  }

  async #linkNative(program: Program, linkage: Linkage): Promise<Executable> {
    const { toolchain, mode, plan: { packages, loadsCode } } = program;
    const request = this.#workspace.toolchainRequest;
    const withCLibraries = (): Promise<typeof toolchain> => Promise.resolve(toolchain);
    const wanted = { toolchain, packages, loadsCode, mode, request, cFlags: [], withCLibraries };
    const { path, needs } = await linkAs(linkage, wanted, (how) => linkNative(program, how));
    return { content: Deno.readFileSync(path), needs };
  }

  /** Opens the project with another `version` of OCaml than `own`, unless the user has chosen. */
  async #workspaceWith(version: string, own: string): Promise<Workspace> {
    const { settings, project } = this.#workspace;
    const problem = `The sources of OCaml ${own} cannot be had`;
    if (project.config.ocaml !== undefined || settings.envUrlBase !== undefined) {
      throw new DkError(`${problem}, and the runtime for other systems is built from them`, {
        hint: `dk has those of ${version}: set "ocaml": "${version}" in dkproject.jsonc`,
      });
    }
    if (!this.#otherWorkspace) log.info(`${problem}, so other systems get OCaml ${version}`);
    return this.#otherWorkspace ??= await openWorkspace(settings, { ocaml: version });
  }

  /**
   * Builds for a system that need not be this one. `symbolsName` is the file in which an executable
   * for Windows looks for its symbols.
   *
   * @throws {DkError} That names what stands in the way.
   */
  async forOther(abi: string, symbolsName?: string): Promise<Executable> {
    const request = this.#workspace.toolchainRequest, backend = "bytecode";
    const analysis = await this.#analyze(abi), release = releaseOf(analysis.toolchain.version);
    // A mistake in the script is found before anything is installed for the target.
    let program = await this.#compile(analysis, { abi, backend });
    if (!this.#sources.has(release)) {
      this.#sources.set(release, findRuntimeSources(release, request));
    }
    const sources = await this.#sources.get(release)!;
    if (sources.version !== release) {
      const workspace = await this.#workspaceWith(sources.version, analysis.toolchain.version);
      program = await this.#compile(await this.#analyze(abi, workspace), {
        abi,
        backend,
        workspace,
      });
    }
    const linker = this.#linkers.get(sources.version) ??
      new CrossLinker(await openRuntimeSources(sources, request), request);
    this.#linkers.set(sources.version, linker);
    const { path, symbols } = await linker.link(program, {
      platform: platformOf(abi),
      symbolsName: symbolsName ?? `${program.id}-${abi}.pdb`,
    });
    return {
      content: Deno.readFileSync(path),
      symbols: symbols ? Deno.readFileSync(symbols) : undefined,
    };
  }
}
