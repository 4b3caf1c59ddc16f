import { SourceChanged } from "../analysis/source_reader.ts";
import { DkError } from "../base/errors.ts";
import { log } from "../base/log.ts";
import { capture, type Command, type Finished } from "../base/process.ts";
import type { PlanOptions } from "../build/link_plan.ts";
import type { Package, Toolchain } from "../toolchain/toolchain.ts";
import { adaptedTexts, type Edit } from "./adapt.ts";
import { BuildFolder } from "./build_folder.ts";
import type { DuneHost, Tool } from "./host.ts";
import { noteInputs } from "./inputs.ts";
import type { Closure } from "./libraries.ts";
import { type Message, parseMessages, showMessages } from "./messages.ts";
import { forgetMirror, updateMirror } from "./mirror.ts";
import { compileStartUp } from "./start_up.ts";
import { Supplies, type Wanted } from "./supplies.ts";

const OPTIONS = ["--no-config", "--no-print-directory"];
const BUSY = /A\s+running\s+dune\s.*has\s+locked|Another\s+Dune\s+instance/is;
const BUSY_WAIT_MS = 300;

/** Something for Dune to do in a workspace. */
export interface DuneJob extends Wanted {
  /** Gives Dune's subcommand and arguments, and the edits to stanzas, for the compiler in use. */
  plan(toolchain: Toolchain): { words: string[]; edits?: Edit[] };
  /** Start-up code to make available as a package. */
  startUp?: PlanOptions;
  profile?: string;
  /** Shows the warnings of earlier builds again. */
  repeatsWarnings?: boolean;
  /** Returns the result even if Dune fails, and does not log Dune's messages. */
  tolerant?: boolean;
  /** A folder of `_build/default` to remove first. */
  discards?: string;
  /** Lets Dune promote corrected files into the mirror. */
  promotes?: boolean;
  /** Stops Dune after so many milliseconds. */
  timeout?: number;
}

/** How a job ended. */
export interface DuneResult {
  readonly success: boolean;
  readonly toolchain: Toolchain;
  readonly closure: Closure;
  /** The installed packages that the stanzas and their rewriters use. */
  readonly packages: readonly Package[];
  /** The mirror of the workspace, to which Dune's relative paths refer. */
  readonly dir: string;
  /** `_build/default` in the mirror. */
  readonly outputs: string;
  readonly stdout: string;
  /** Dune's errors and warnings, about the user's own files. */
  readonly messages: string;
  /** Makes the command for another Dune subcommand in the same build folder. */
  command(words: readonly string[]): Command;
}

/** Dune failed to do a job. */
export class DuneError extends DkError {
  /** Whether a compiler found a mistake in the job's own folders, other than a missing module. */
  readonly isInCode: boolean;

  constructor(message: string, options: { output?: string; hint?: string; isInCode: boolean }) {
    super(message, options);
    this.isInCode = options.isInCode;
  }
}

async function captureDune(command: Command, { what, timeout }: DuneJob): Promise<Finished> {
  for (let hasWaited = false;; hasWaited = true) {
    const startedAt = Date.now();
    log.progress(`Dune: ${what}`);
    const ended = await capture(command, { timeout }).finally(() => log.clearProgress());
    if (timeout && !ended.success && Date.now() - startedAt >= timeout) {
      return { ...ended, stderr: `${ended.stderr}Dune was stopped after ${timeout / 1000} s\n` };
    }
    // If an earlier dk was killed, its Dune still holds the build lock until its build ends.
    if (ended.success || !BUSY.test(ended.stderr.slice(0, 200))) return ended;
    if (!hasWaited) log.info("Waiting for an earlier run of Dune to end");
    await new Promise((resume) => setTimeout(resume, BUSY_WAIT_MS));
  }
}

/** Runs Dune once. `cleaned` holds the build folders that `--preclean` has already emptied. */
async function attempt(
  job: DuneJob,
  { host, supplies, cleaned }: { host: DuneHost; supplies: Supplies; cleaned: Set<string> },
): Promise<{ result: DuneResult; errors: Message[]; dune: Tool }> {
  const { tree, startUp: plan } = job, { closure } = supplies;
  const { dune, programs } = await supplies.install(), toolchain = await host.toolchain();
  const roots = plan ? [await compileStartUp(toolchain, { dataHome: host.dataHome, plan })] : [];
  const folder = new BuildFolder(tree, { ...job, host, toolchain }), { dir, outputs } = folder;
  using _ = await folder.lock();
  if (host.preclean && !cleaned.has(dir)) folder.clean();
  cleaned.add(dir);
  const { words, edits = [] } = job.plan(toolchain), duneVersion = dune.version;
  const texts = adaptedTexts(tree, { duneVersion, edits: supplies.edits(edits) });
  const stamps = updateMirror(tree, { dir, texts, hidden: supplies.hidden });
  folder.prepare(programs, { roots, duneVersion });
  if (job.discards) folder.discard(job.discards);
  if (job.repeatsWarnings) folder.forgetWarned();
  if (job.promotes) forgetMirror(dir);

  const command = (words: readonly string[]): Command => folder.command(dune.path, words, roots);
  const options = [
    ...OPTIONS,
    job.promotes ? "--auto-promote" : "--disable-promotion",
    `--display=${host.explain ? "short" : "quiet"}`,
    `-j${navigator.hardwareConcurrency}`,
  ];
  const { success, stdout, stderr } = await captureDune(command([...words, ...options]), job);
  const all = parseMessages(stderr), messages = showMessages(all, tree);
  folder.noteWarnings(all.flatMap(({ file, isAboutSource }) => isAboutSource ? file! : []));
  const changed = noteInputs({ tree, outputs, stamps, toolchain }, host.witness);
  if (changed) throw new SourceChanged(changed);
  const packages = toolchain.packages.closure(supplies.packages);
  return {
    result: { success, toolchain, closure, packages, dir, outputs, stdout, messages, command },
    errors: all.filter(({ isError }) => isError),
    dune,
  };
}

/**
 * Runs Dune for a job, and retries for as long as dk can supply something that Dune lacked.
 *
 * @throws {DkError} If something cannot be installed, or a {@linkcode DuneError} if Dune fails.
 */
export async function runDune(job: DuneJob, host: DuneHost): Promise<DuneResult> {
  const supplies = new Supplies(job, host), cleaned = new Set<string>();
  while (true) {
    const { result, errors, dune } = await attempt(job, { host, supplies, cleaned });
    const output = result.messages, message = `Dune cannot ${job.what}`;
    if (result.success) {
      host.checkLock(result);
      if (output && !job.tolerant && log.shows("WARNING")) log.line(output);
      return result;
    }
    const isCured = await supplies.cureDescription(errors, dune) ||
      await host.moveFor(new DkError(message, { output })) || await supplies.cureCode(errors);
    if (isCured) continue;
    if (job.tolerant) return result;
    const isInCode = errors.some(({ file, isAboutSource, text }) =>
      isAboutSource && job.folders.includes(file!.replace(/\/?[^/]*$/, "")) &&
      !/Unbound module/.test(text)
    );
    throw new DuneError(message, { output, hint: supplies.hint, isInCode });
  }
}
