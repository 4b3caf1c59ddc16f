import { DkError } from "../../base/errors.ts";
import { HOST_ABI } from "../../base/host.ts";
import { log } from "../../base/log.ts";
import type { Linkage } from "../../shipping/native/choose_linkage.ts";
import type { BuildMode, Executable } from "../../shipping/program.ts";
import { duneOrEngine } from "../dune.ts";
import type { DuneEntry } from "../dune_entry.ts";
import type { Workspace } from "../workspace.ts";
import { entryName } from "./entry_name.ts";
import { containedExecutable, hostExecutable } from "./host_executable.ts";
import type { OtherOptions, OtherTargets } from "./other_targets.ts";
import { TargetCompiler } from "./target_compiler.ts";

/** Builds the executables of the workspace's entry, for Exe, Image and Install. */
export class Shipment implements AsyncDisposable {
  readonly #compiler: TargetCompiler;
  #others?: OtherTargets;
  #duneEntry?: Promise<DuneEntry | undefined>;
  #hasIgnoredDune = false;

  constructor(workspace: Workspace, mode: BuildMode) {
    this.#compiler = new TargetCompiler(workspace, mode);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#others?.[Symbol.asyncDispose]();
  }

  /** The id of the entry module, once a target has been analysed. */
  get id(): string | undefined {
    return this.#compiler.id;
  }

  #findDuneEntry(): Promise<DuneEntry | undefined> {
    return this.#duneEntry ??= duneOrEngine(this.#compiler.workspace, {
      engine: () => Promise.resolve(undefined),
      dune: (entry) => Promise.resolve(entry),
    });
  }

  /** What the program is called: by its dune file if that gives a public name, else by its file. */
  async name(): Promise<string> {
    const { stanza, program } = (await this.#findDuneEntry())?.source ?? {};
    const own = entryName(this.#compiler.workspace.settings.entry!);
    if (!stanza) return own;
    const { wordsOf } = await import("../../dune/sexp.ts");
    const words = (field: string): string[] =>
      [field, `${field}s`].flatMap((name) => wordsOf(stanza.sexp, name));
    const name = words("public_name")[Math.max(0, words("name").indexOf(program!))];
    return name === undefined || name === "-" ? own : name;
  }

  /**
   * Builds native code for this machine.
   *
   * @throws {DkError} If the script cannot be built.
   */
  async forHost(linkage: Linkage): Promise<Executable> {
    if (linkage === "static" && Deno.build.os !== "linux") {
      throw new DkError("Only Linux has static executables", { hint: "Leave out --static" });
    }
    return await hostExecutable(this.#compiler, linkage);
  }

  /**
   * Builds an executable for Linux that needs no NSS plugin for name lookups. It is static if it
   * can be.
   *
   * @throws {DkError} Saying why the target cannot be built.
   */
  async forContainer(abi: string): Promise<Executable> {
    const native = abi === HOST_ABI ? await containedExecutable(this.#compiler) : undefined;
    return native ?? await this.forOther(abi);
  }

  /**
   * Builds for a system that need not be this one.
   *
   * @throws {DkError} Saying why the target cannot be built.
   */
  async forOther(abi: string, options: OtherOptions = {}): Promise<Executable> {
    const { OtherTargets } = await import("./other_targets.ts");
    const others = this.#others ??= new OtherTargets(this.#compiler);
    const entry = await this.#findDuneEntry();
    if (!entry) return await others.build(abi, options);
    const problem = "Dune builds for this machine only";
    const { engineMayStandIn } = await import("../../dune/choice.ts");
    if (!engineMayStandIn(entry.source, this.#compiler.workspace.witness)) {
      throw new DkError(`${problem}, and this program needs what its dune files say`);
    }
    const executable = await others.build(abi, options).catch((error) => {
      if (!(error instanceof DkError)) throw error;
      throw new DkError(`${problem}, and without it: ${error.message}`, error);
    });
    if (!this.#hasIgnoredDune) log.info(`${problem}, so the other systems are built without it`);
    this.#hasIgnoredDune = true;
    return executable;
  }
}
