// Linux on another processor gets native code from the distribution's compiler of the script's
// OCaml version. The other targets get bytecode and an interpreter, which is also the fallback for
// Linux.

import { DkError } from "../../base/errors.ts";
import { log } from "../../base/log.ts";
import { satisfies } from "../../base/versions.ts";
import { type Linkage, linkAs } from "../../shipping/native/choose_linkage.ts";
import { CrossLinker } from "../../shipping/cross/cross_linker.ts";
import { nativeCLibraries } from "../../shipping/cross/native_c_libraries.ts";
import { hasNativeToolchain, openNativeToolchain } from "../../shipping/cross/native_toolchain.ts";
import {
  findRuntimeSources,
  offeredSources,
  openRuntimeSources,
  releaseOf,
  type SourceArchive,
} from "../../shipping/cross/runtime_sources.ts";
import { executableRequest, linkNative } from "../../shipping/native/link_native.ts";
import type { Executable } from "../../shipping/program.ts";
import { orError } from "../../shipping/run_step.ts";
import { platformOf } from "../../shipping/targets.ts";
import { Unavailable } from "../../toolchain/providers/client.ts";
import type { Toolchain } from "../../toolchain/toolchain.ts";
import { openWorkspace, type Workspace } from "../workspace.ts";
import type { Portable, TargetCompiler } from "./target_compiler.ts";

/** What the user has asked of a target's executable. */
export interface OtherOptions {
  /** The file in which an executable for Windows looks for its symbols. */
  symbolsName?: string;
  /** Whether an executable for Linux must be static. Without this, it is static where it can be. */
  isStatic?: boolean;
}

/** Builds executables for systems that need not be this one. */
export class OtherTargets implements AsyncDisposable {
  readonly #compiler: TargetCompiler;
  /** By version of OCaml. */
  readonly #sources: Map<string, Promise<SourceArchive>> = new Map();
  readonly #linkers: Map<string, CrossLinker> = new Map();
  #otherWorkspace?: Workspace;

  constructor(compiler: TargetCompiler) {
    this.#compiler = compiler;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#otherWorkspace?.[Symbol.asyncDispose]();
  }

  async #native(
    { workspace, analysis, program: { abi, plan } }: Portable,
    linkage: Linkage,
  ): Promise<Executable> {
    const order = { abi, host: analysis.toolchain, packages: plan.packages };
    const request = workspace.toolchainRequest;
    const addPackages = (more?: readonly string[]): Promise<Toolchain> =>
      openNativeToolchain({ ...order, more }, request);
    const toolchain = await addPackages(), { packages } = toolchain;
    const names = analysis.packages.map(({ name }) => name).filter((name) => packages.has(name));
    const there = { ...analysis, toolchain, packages: packages.closure(names) };
    const program = await this.#compiler.compile(there, {
      abi,
      backend: "native",
      workspace,
      cLibraries: (wanted) => nativeCLibraries(wanted, { toolchain, addPackages, request }),
    });
    const wanted = { ...executableRequest(program, request), addPackages };
    return await linkAs(linkage, wanted, (how) => linkNative(program, how));
  }

  /** The runtime sources whose version is nearest to a compiler's. */
  #sourcesFor({ version }: Toolchain): Promise<SourceArchive> {
    const release = releaseOf(version), request = this.#compiler.workspace.toolchainRequest;
    if (!this.#sources.has(release)) {
      this.#sources.set(release, findRuntimeSources(release, request));
    }
    return this.#sources.get(release)!;
  }

  /** Tells whether the user's pin and lock allow a version of OCaml. */
  #mayUse(version: string): boolean {
    const { settings, toolchainRequest: { version: pin, lock } } = this.#compiler.workspace;
    return satisfies(version, pin) && !lock && settings.envUrlBase === undefined;
  }

  /** Compiles a target with another version of OCaml, and says once what `problem` that solves. */
  async #compileWith(
    version: string,
    { abi, problem }: { abi: string; problem: string },
  ): Promise<Portable> {
    const { settings } = this.#compiler.workspace;
    if (!this.#otherWorkspace) log.info(`${problem}, so other systems get OCaml ${version}`);
    this.#otherWorkspace ??= await openWorkspace(settings, { ocaml: version });
    return await this.#compiler.portable(abi, this.#otherWorkspace);
  }

  /**
   * The program, recompiled with another version of OCaml if the runtime sources of its own are
   * unavailable.
   */
  async #withSources(portable: Portable): Promise<Portable> {
    const { toolchain, abi } = portable.program, { version } = await this.#sourcesFor(toolchain);
    if (version === releaseOf(toolchain.version)) return portable;
    const problem = `The sources of OCaml ${toolchain.version} cannot be had`;
    if (this.#mayUse(version)) return await this.#compileWith(version, { abi, problem });
    const { pinnedIn = "dkproject.jsonc" } = this.#compiler.workspace.toolchainRequest;
    throw new DkError(`${problem}, and the runtime for other systems is built from them`, {
      hint: `dk has those of ${version}: set "ocaml": "${version}" in ${pinnedIn}`,
    });
  }

  /**
   * Links bytecode, and retries with the compiler of the machine's own distribution release, since
   * mirrors may lack the source packages of any other release.
   */
  async #bytecodeOfAnyRelease(portable: Portable, symbolsName?: string): Promise<Executable> {
    const { abi, toolchain } = portable.program;
    try {
      return await this.#bytecode(portable, symbolsName);
    } catch (obstacle) {
      if (
        !toolchain.root || !(obstacle instanceof DkError && obstacle.cause instanceof Unavailable)
      ) {
        throw obstacle;
      }
      const { version } = await offeredSources(this.#compiler.workspace.toolchainRequest);
      if (!this.#mayUse(version)) throw obstacle;
      const problem = `The sources of ${toolchain.release}'s packages cannot be had`;
      return await this.#compileWith(version, { abi, problem })
        .then((older) => this.#bytecode(older, symbolsName))
        .catch((error) => Promise.reject(error instanceof DkError ? obstacle : error));
    }
  }

  async #bytecode({ program }: Portable, symbolsName?: string): Promise<Executable> {
    const { id, abi, toolchain } = program, request = this.#compiler.workspace.toolchainRequest;
    const sources = await this.#sourcesFor(toolchain);
    const linker = this.#linkers.get(sources.version) ??
      new CrossLinker(await openRuntimeSources(sources, request), request);
    this.#linkers.set(sources.version, linker);
    const platform = platformOf(abi);
    return await linker.link(program, { platform, symbolsName: symbolsName ?? `${id}-${abi}.pdb` });
  }

  /**
   * Builds a target's executable.
   *
   * @throws {DkError} Saying why the target cannot be built.
   */
  async build(abi: string, { symbolsName, isStatic }: OtherOptions): Promise<Executable> {
    // A mistake in the script is found before anything is installed for the target.
    let portable = await this.#compiler.portable(abi);
    const isNative = (): boolean => hasNativeToolchain(abi, portable.program.toolchain);
    if (!isNative()) portable = await this.#withSources(portable);
    if (!isNative()) return await this.#bytecodeOfAnyRelease(portable, symbolsName);
    const native = await orError(this.#native(portable, isStatic ? "static" : "portable"));
    if (!(native instanceof DkError) && native.needs!.libraries.length === 0) return native;
    // Bytecode that runs anywhere is better than native code that needs shared libraries.
    const bytecode = await orError(
      this.#withSources(portable).then((each) => this.#bytecodeOfAnyRelease(each, symbolsName)),
    );
    if (bytecode instanceof DkError) {
      if (native instanceof DkError) throw native;
      return native;
    }
    if (native instanceof DkError && native.output) log.debug(native.output);
    const reason = native instanceof DkError ? native.message : "It could not be linked statically";
    log.warn(`${abi} gets bytecode and not native code: ${reason}`);
    return bytecode;
  }
}
