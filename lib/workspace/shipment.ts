// Chooses how each target gets its executable. The host gets native code from the script's own
// compiler, and Linux on another processor gets it from the distribution's compiler of the same
// version. The other targets, and that one if need be, get bytecode and an interpreter.

import type { Analysis } from "../analysis/analysis.ts";
import { DkError } from "../base/errors.ts";
import { HOST_ABI } from "../base/host.ts";
import { log } from "../base/log.ts";
import { satisfies } from "../base/versions.ts";
import type { Backend } from "../build/workshop.ts";
import { CrossLinker } from "../shipping/cross/cross_linker.ts";
import { hasNativeToolchain, openNativeToolchain } from "../shipping/cross/native_toolchain.ts";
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
import type { Toolchain } from "../toolchain/toolchain.ts";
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

/** A target's bytecode, and what it came from. */
interface Compiled {
  workspace: Workspace;
  analysis: Analysis;
  program: Program;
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
  async #analyze(target: string, workspace = this.#workspace): Promise<Analysis> {
    const analysis = await workspace.analyze(workspace.settings.entry, { target });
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

  async #linkNative(
    program: Program,
    linkage: Linkage,
    addPackages?: (names: readonly string[]) => Promise<Toolchain>,
  ): Promise<Executable> {
    const { toolchain, mode, plan: { packages, loadsCode } } = program;
    const request = this.#workspace.toolchainRequest;
    const wanted = { toolchain, packages, loadsCode, mode, request, cFlags: [], addPackages };
    const { path, needs } = await linkAs(linkage, wanted, (how) => linkNative(program, how));
    return { content: Deno.readFileSync(path), needs };
  }

  /** Opens the project with another `version` of OCaml than `own`, unless the user has chosen. */
  async #workspaceWith(version: string, own: string): Promise<Workspace> {
    const { settings, toolchainRequest: { version: pin, pinnedIn, lock } } = this.#workspace;
    const problem = `The sources of OCaml ${own} cannot be had`;
    if (!satisfies(version, pin) || lock || settings.envUrlBase !== undefined) {
      throw new DkError(`${problem}, and the runtime for other systems is built from them`, {
        hint: `dk has those of ${version}: set "ocaml": "${version}" in ` +
          (pinnedIn ?? "dkproject.jsonc"),
      });
    }
    if (!this.#otherWorkspace) log.info(`${problem}, so other systems get OCaml ${version}`);
    return this.#otherWorkspace ??= await openWorkspace(settings, { ocaml: version });
  }

  /** Compiles a target's bytecode, with another compiler if the code turns out to need one. */
  async #compileBytecode(abi: string, workspace = this.#workspace): Promise<Compiled> {
    for (;;) {
      const analysis = await this.#analyze(abi, workspace);
      try {
        const program = await this.#compile(analysis, { abi, backend: "bytecode", workspace });
        return { workspace, analysis, program };
      } catch (error) {
        if (!(error instanceof DkError && await workspace.compiler.moveFor(error))) throw error;
      }
    }
  }

  async #crossNative(
    { workspace, analysis, program: { abi, plan } }: Compiled,
  ): Promise<Executable> {
    const order = { abi, host: analysis.toolchain, packages: plan.packages };
    const open = (more?: readonly string[]): Promise<Toolchain> =>
      openNativeToolchain({ ...order, more }, workspace.toolchainRequest);
    const toolchain = await open();
    const names = analysis.packages.map(({ name }) => name).filter((n) =>
      toolchain.packages.has(n)
    );
    const there = { ...analysis, toolchain, packages: toolchain.packages.closure(names) };
    const program = await this.#compile(there, { abi, backend: "native", workspace });
    return await this.#linkNative(program, "static", open);
  }

  /** The sources of the runtime that is nearest to a compiler. */
  #sourcesFor({ version }: Toolchain): Promise<SourceArchive> {
    const release = releaseOf(version);
    if (!this.#sources.has(release)) {
      this.#sources.set(release, findRuntimeSources(release, this.#workspace.toolchainRequest));
    }
    return this.#sources.get(release)!;
  }

  /** A program as it is, or compiled by the version of OCaml whose sources can be had. */
  async #withSources(compiled: Compiled): Promise<Compiled> {
    const { toolchain, abi } = compiled.program, { version } = await this.#sourcesFor(toolchain);
    if (version === releaseOf(toolchain.version)) return compiled;
    return await this.#compileBytecode(abi, await this.#workspaceWith(version, toolchain.version));
  }

  async #crossBytecode({ program }: Compiled, symbolsName?: string): Promise<Executable> {
    const { id, abi, toolchain } = program, request = this.#workspace.toolchainRequest;
    const sources = await this.#sourcesFor(toolchain);
    const linker = this.#linkers.get(sources.version) ??
      new CrossLinker(await openRuntimeSources(sources, request), request);
    this.#linkers.set(sources.version, linker);
    const { path, symbols } = await linker.link(program, {
      platform: platformOf(abi),
      symbolsName: symbolsName ?? `${id}-${abi}.pdb`,
    });
    const content = Deno.readFileSync(path);
    return symbols ? { content, symbols: Deno.readFileSync(symbols) } : { content };
  }

  /**
   * Builds for a system that need not be this one. `symbolsName` is the file in which an executable
   * for Windows looks for its symbols.
   *
   * @throws {DkError} That names what stands in the way.
   */
  async forOther(abi: string, symbolsName?: string): Promise<Executable> {
    // A mistake in the script is found before anything is installed for the target.
    let compiled = await this.#compileBytecode(abi);
    const isNative = (): boolean => hasNativeToolchain(abi, compiled.program.toolchain);
    if (!isNative()) compiled = await this.#withSources(compiled);
    if (!isNative()) return await this.#crossBytecode(compiled, symbolsName);
    try {
      return await this.#crossNative(compiled);
    } catch (obstacle) {
      if (!(obstacle instanceof DkError)) throw obstacle;
      const executable = await this.#withSources(compiled)
        .then((portable) => this.#crossBytecode(portable, symbolsName))
        .catch((error) => Promise.reject(error instanceof DkError ? obstacle : error));
      log.debug(obstacle.output ?? "");
      log.warn(`${abi} gets bytecode and not native code: ${obstacle.message}`);
      return executable;
    }
  }
}
