// `#require` is handled by dk, which keeps running as the toplevel's parent. So it works without
// findlib, finds the same packages as a script would, and installs under the same policy.

import { TextLineStream } from "@std/streams";
import { DkError, messageOf } from "../../base/errors.ts";
import { statIfExists } from "../../base/files.ts";
import { log, writeAll } from "../../base/log.ts";
import { ocamlString } from "../../base/ocaml_string.ts";
import { capture } from "../../base/process.ts";
import { ppxArgument } from "../../toolchain/findlib/ppx_argument.ts";
import type { Package, Toolchain } from "../../toolchain/toolchain.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Step } from "./loaded_code.ts";

/** The named pipes between a toplevel and dk. */
export interface Pipes {
  readonly requests: string;
  readonly answers: string;
}

function realPath(path: string): string {
  return statIfExists(path) ? Deno.realPathSync(path) : path;
}

/** Tracks the packages that a toplevel has loaded, and installs and loads more. */
export class ReplPackages {
  readonly #workspace: Workspace;
  /** The archives that the toplevel has. Loading one again would reset its state. */
  readonly #loaded: Set<string>;
  readonly #rewriters: Set<string> = new Set();
  /** The toolchain that the toplevel started with, which fixes its search path for C stubs. */
  readonly #original: Toolchain;
  #toolchain: Toolchain;

  /** The packages that are `linked` into the toplevel must not be loaded a second time. */
  constructor(workspace: Workspace, toolchain: Toolchain, linked: readonly Package[]) {
    this.#workspace = workspace;
    this.#original = this.#toolchain = toolchain;
    this.#loaded = new Set(linked.flatMap(({ archives }) => archives.bytecode).map(realPath));
  }

  /** Drops the steps that would load an archive again, and counts the other archives as loaded. */
  fresh(steps: readonly Step[]): Step[] {
    return steps.filter(([kind, path]) => {
      if (kind !== "load") return true;
      return !this.#loaded.has(realPath(path)) && this.#loaded.add(realPath(path));
    });
  }

  /** The steps that load some packages, which are in link order. */
  load(packages: readonly Package[]): Step[] {
    return this.fresh(packages.flatMap(({ dir, archives }): Step[] => [
      ["directory", dir],
      ...archives.bytecode.map((archive): Step => ["load", archive]),
    ]));
  }

  /** The steps that make the toplevel apply some installed rewriters. */
  async rewrite(names: readonly string[]): Promise<Step[]> {
    const fresh = [...new Set(names)].filter((name) => !this.#rewriters.has(name));
    // A sandboxed toplevel cannot start a program, and so cannot run a rewriter.
    if (fresh.length === 0 || this.#workspace.sandbox) return [];
    const { openRewriter } = await import("../../toolchain/findlib/rewriter.ts");
    const toolchain = this.#toolchain, { toolchainRequest } = this.#workspace;
    const { command, runtimePackages } = await openRewriter(toolchain, fresh, toolchainRequest);
    for (const name of fresh) this.#rewriters.add(name);
    const runtime = this.load(toolchain.packages.closure(runtimePackages));
    return [...runtime, ["ppx", ppxArgument(command)]];
  }

  async #install(names: string[]): Promise<void> {
    const { sandbox, compiler } = this.#workspace;
    if (sandbox) {
      throw new DkError(`A confined toplevel cannot install ${names.join(", ")}`, {
        hint: `Start again with #require "${names.join(" ")}" in the script`,
      });
    }
    // The toplevel is running, so the compiler cannot change.
    this.#toolchain = await compiler.install(names, { stay: true });
  }

  /** The folders of C stubs that have been installed since the toplevel started. */
  #newStubs(): Step[] {
    const [known = [], all = []] = [this.#original, this.#toolchain]
      .map(({ runEnv }) => runEnv.CAML_LD_LIBRARY_PATH?.split(":"));
    return all.filter((dir) => !known.includes(dir)).map((dir) => ["directory", dir]);
  }

  async #require(names: string[]): Promise<Step[]> {
    try {
      const missing = names.filter((name) => !this.#toolchain.packages.has(name));
      if (missing.length > 0) await this.#install(missing);
      const { packages } = this.#toolchain;
      const { rewriters = [], libraries = [] } = Object.groupBy(
        names,
        (name) => packages.isRewriter(name) ? "rewriters" : "libraries",
      );
      const rewriting = await this.rewrite(rewriters);
      return [...this.#newStubs(), ...rewriting, ...this.load(packages.closure(libraries))];
    } catch (error) {
      const hint = error instanceof DkError && error.hint ? `\nHint: ${error.hint}` : "";
      return [["error", ocamlString(`Error: ${messageOf(error)}${hint}`).slice(1, -1)]];
    }
  }

  /**
   * Answers `#require` on named pipes in `dir` until dk exits. Returns nothing if `mkfifo` fails.
   */
  async serve(dir: string): Promise<Pipes | undefined> {
    const pipes = { requests: `${dir}/requests`, answers: `${dir}/answers` };
    try {
      const { success, stderr } = await capture({ program: "mkfifo", args: Object.values(pipes) });
      if (!success) throw new Error(stderr);
      // Opening a named pipe for both reading and writing does not block until its other end is
      // open.
      const [requests, answers] = Object.values(pipes)
        .map((path) => Deno.openSync(path, { read: true, write: true }));
      this.#answer(requests!, answers!).catch((error) => log.debug(`#require: ${error}`));
      return pipes;
    } catch (error) {
      log.debug(`#require will not work: ${messageOf(error)}`);
    }
  }

  async #answer(requests: Deno.FsFile, answers: Deno.FsFile): Promise<void> {
    const text = requests.readable.pipeThrough(new TextDecoderStream());
    for await (const line of text.pipeThrough(new TextLineStream())) {
      const [number, ...names] = line.match(/[^\s,]+/g) ?? [];
      const steps = [...await this.#require(names), ["end", ""]];
      writeAll(answers, steps.map((step) => `${number} ${step.join(" ")}\n`).join(""));
    }
  }
}
