import { SourceChanged } from "../../analysis/source_reader.ts";
import { UsageError } from "../../base/errors.ts";
import { log } from "../../base/log.ts";
import { report } from "../../base/report.ts";
import { displayPath } from "../../build/display_name.ts";
import { buildProgram } from "../../workspace/build_program.ts";
import { withFittingCompiler } from "../../workspace/compiler_choice/with_fitting_compiler.ts";
import { programOf } from "../../workspace/dune.ts";
import { generating } from "../../workspace/generating.ts";
import type { Settings } from "../../workspace/settings.ts";
import { WatchingWitness } from "./watching_witness.ts";
import { WatchedScript } from "./watched_script.ts";
import { openWorkspace, type Workspace } from "../../workspace/workspace.ts";

/** The signals that end a watch, with their numbers. */
const ENDINGS: [Deno.Signal, number][] = Deno.build.os === "windows"
  ? [["SIGINT", 2]]
  : [["SIGHUP", 1], ["SIGINT", 2], ["SIGTERM", 15]];

/** What is done after each change, in place of running a script. */
export type WatchedTask = (workspace: Workspace) => Promise<void>;

class Watch {
  readonly #settings: Settings;
  readonly #task?: WatchedTask;
  /** The previous round's workspace, whose in-memory caches the next round reuses. */
  #previous?: Workspace;
  #script?: WatchedScript;
  /** The command of the latest run, as JSON. It is cleared once the sources have changed. */
  #started?: string;
  #isOver = false;

  constructor(settings: Settings, task?: WatchedTask) {
    this.#settings = settings;
    this.#task = task;
  }

  async #restart(workspace: Workspace): Promise<void> {
    const { entry, args } = this.#settings;
    const { launch } = await programOf(workspace, async () => {
      const analysis = await workspace.analyze(entry);
      return await generating(workspace, analysis, () => buildProgram(workspace, analysis));
    });
    if (JSON.stringify(launch) === this.#started) return;
    // The new run may need a port or a file that the old one holds.
    await this.#stop();
    if (this.#isOver) return;
    this.#script = new WatchedScript({ launch, args });
    this.#started = JSON.stringify(launch);
  }

  async #stop(): Promise<void> {
    this.#started = undefined;
    await this.#script?.stop("SIGTERM");
  }

  async #round(witness: WatchingWitness): Promise<void> {
    const preclean = this.#settings.preclean && !this.#previous;
    const settings = { ...this.#settings, witness, preclean };
    try {
      await withFittingCompiler(settings, async (attempt) => {
        const options = { previous: this.#previous };
        await using workspace = this.#previous = await openWorkspace(attempt, options);
        await (this.#task ? this.#task(workspace) : this.#restart(workspace));
      });
    } catch (error) {
      if (error instanceof UsageError) throw error;
      // The witness has the changed file's old stamp, so the next round starts at once.
      if (error instanceof SourceChanged || this.#isOver) return;
      this.#stop();
      report(error);
      log.info("Waiting for a change");
    }
  }

  async loop(): Promise<never> {
    while (true) {
      const witness = new WatchingWitness(this.#settings.dataHome);
      await this.#round(witness);
      const { path, isListing } = await witness.changed();
      // Only a folder's listing changed, perhaps through the script itself. The script keeps
      // running unless the next round builds a different program.
      if (isListing && this.#started) continue;
      log.info(`${displayPath(path) || "The folder"} has changed`);
      this.#stop();
    }
  }

  async end(signal: Deno.Signal): Promise<void> {
    this.#isOver = true;
    // A terminal has sent Ctrl-C to the script too.
    const hasIt = signal === "SIGINT" && Deno.stdin.isTerminal();
    await this.#script?.stop(hasIt ? undefined : signal);
  }
}

function untilSignal(watch: Watch): Promise<number> {
  const ending = new Promise<number>((resolve) => {
    for (const [signal, number] of ENDINGS) {
      Deno.addSignalListener(signal, () => watch.end(signal).then(() => resolve(128 + number)));
    }
  });
  return Promise.race([ending, watch.loop()]);
}

/** Runs a script again whenever its sources or settings change, until dk gets a signal. */
export function watchScript(settings: Settings): Promise<number> {
  return untilSignal(new Watch(settings));
}

/** Repeats a task whenever anything that its workspace read changes, until dk gets a signal. */
export function watchTask(settings: Settings, task: WatchedTask): Promise<number> {
  return untilSignal(new Watch(settings, task));
}
