// Starting the compiler costs as much as compiling a small file, so files that are ready together
// and have the same flags share a process. Each worker has a folder that holds the batch's sources
// and links to exactly the interfaces that they may read: the compiler lists that folder for every
// file, so one folder for the whole program would make a build quadratic.
//
// A job must have the same result as it would alone, yet in a batch it can see the files of the
// others. So its result counts only if it succeeded, and the imports that the compiler recorded in
// its output are all among its own inputs. Otherwise it runs again, alone.

import { removeIfExists, statIfExists } from "../base/files.ts";
import { capture, type Finished } from "../base/process.ts";
import { type Batch, Batcher } from "../engine/batcher.ts";
import type { Outcome } from "../engine/trace.ts";
import { importedFiles } from "../ocaml_formats/digests.ts";
import { ifSupported } from "../ocaml_formats/marshal.ts";
import { signatureMentions, withOwnDigestOnly } from "../ocaml_formats/interface_file.ts";
import { type LabelledFile, stageFiles } from "./stage_files.ts";
import { type CompilerAccess, Refused, toolCommand } from "./workshop.ts";

/** One source to compile. */
export interface Job {
  readonly tool: string;
  readonly flags: readonly string[];
  /** Paths that the flags make the compiler read. */
  readonly reads: readonly string[];
  /** The unit's name. */
  readonly name: string;
  /** What the compiler's messages call the source. */
  readonly label: string;
  readonly extension: "ml" | "mli";
  text(): Uint8Array;
  /** The user's files that its rewriters read. A job that has any must be `alone`. */
  readonly beside: readonly LabelledFile[];
  /** The values that it may read, by the file names that the compiler expects. */
  readonly inputs: ReadonlyMap<string, string>;
  /** The extensions of what it makes. The compiler writes the last one last. */
  readonly outputs: readonly string[];
  /** Whether it needs a process to itself. */
  readonly alone: boolean;
}

/** How a job ended: with the hashes of its outputs by extension, or without. */
interface JobResult {
  readonly outputs?: Record<string, string>;
  /** What the compiler said about it. */
  readonly messages: string;
}

interface Ticket extends Job {
  resolve(result: JobResult): void;
  reject(error: unknown): void;
}

interface Bench {
  readonly dir: string;
  /** The folder under which the compiler may write, if that is more than `dir`. */
  readonly root?: string;
  /** The values that are linked into `dir`, by name. */
  readonly exposed: Map<string, string>;
}

const MESSAGE_START = /^(?=File "[^"\n]*", line)/m;

/** Splits a batch's messages by job, or gives `undefined` if a message has no clear owner. */
function attribute(stderr: string, jobs: readonly Job[]): string[] | undefined {
  if (jobs.length === 1) return [stderr];
  const messages = jobs.map(() => "");
  for (const message of stderr ? stderr.split(MESSAGE_START) : []) {
    const cites = ({ label }: Job): boolean => message.startsWith(`File "${label}"`);
    const owner = jobs.findIndex(cites);
    if (owner < 0 || owner !== jobs.findLastIndex(cites)) return;
    messages[owner] += message;
  }
  return messages;
}

/**
 * Finds the index of the job at which a batch stopped, or `jobs.length`. `messages` is absent if
 * the process failed for any reason but a compile error in that job, since then no output can be
 * trusted.
 */
function judge(
  { success, stderr }: Finished,
  { jobs, isMade }: { jobs: readonly Job[]; isMade(job: Job): boolean },
): { failed: number; messages?: string[] } {
  const messages = attribute(stderr, jobs);
  if (success || jobs.length === 1) return { failed: success ? jobs.length : 0, messages };
  const failed = jobs.findIndex((job) => !isMade(job));
  return { failed, messages: /^Error/m.test(messages?.[failed] ?? "") ? messages : undefined };
}

/** Tells whether a job of a batch has read no file that is there only for the others. */
function keptToItsInputs(job: Job, { dir, exposed }: Bench, batch: readonly Job[]): boolean {
  const last = Deno.readFileSync(`${dir}/${job.name}.${job.outputs.at(-1)}`);
  const isOfAnother = (file: string): boolean =>
    !job.inputs.has(file) &&
    (exposed.has(file) || batch.some((other) => other !== job && other.name === file.slice(0, -4)));
  return ifSupported(() => !importedFiles(last).some(isOfAnother)) ?? false;
}

/** Compiles sources on all cores, in batches. */
export class CompilePool {
  readonly #workshop: CompilerAccess;
  readonly #batcher: Batcher<Ticket>;
  readonly #benches: Bench[] = [];
  #stopped = false;

  /** @param options.isEager Starts each job at once, which suits a handful of them. */
  constructor(workshop: CompilerAccess, { isEager }: { isEager?: boolean } = {}) {
    this.#workshop = workshop;
    this.#batcher = new Batcher({
      workers: navigator.hardwareConcurrency,
      isEager,
      kindOf: ({ alone, tool, flags }) => alone ? undefined : `${tool}\0${flags.join("\0")}`,
      nameOf: ({ name }) => name,
      run: (batch) =>
        this.#run(batch).catch((error) => {
          this.#stopped = true;
          for (const { reject } of batch.jobs) reject(error);
        }),
    });
  }

  /**
   * Compiles a source. The notes of the outcome hold its warnings, and `standalone` if its
   * interface refers to none of the interfaces that it was compiled against.
   *
   * @throws {Refused} If the compiler refuses it, or if the pool has been stopped.
   */
  async compile(job: Job): Promise<Outcome> {
    const { outputs, messages } = await new Promise<JobResult>((resolve, reject) =>
      this.#batcher.submit({ ...job, resolve, reject })
    );
    if (!outputs) throw new Refused(messages);
    const names = [...job.inputs.keys()].filter((file) => file.endsWith(".cmi"))
      .map((file) => file.slice(0, -".cmi".length));
    const standalone = outputs.cmi &&
      !signatureMentions(this.#workshop.engine.values.read(outputs.cmi), names);
    const notes = { ...messages && { warnings: messages }, ...standalone && { standalone: "yes" } };
    return { outputs, notes };
  }

  /** Gives up on every job that has not started. */
  stop(): void {
    this.#stopped = true;
  }

  #benchFor({ beside }: Job, worker: number): Bench {
    if (beside.length === 0) {
      return this.#benches[worker] ??= { dir: this.#workshop.makeFolder(), exposed: new Map() };
    }
    const root = this.#workshop.makeFolder();
    return { root, dir: stageFiles(root, beside), exposed: new Map() };
  }

  #prepare({ dir, exposed }: Bench, jobs: readonly Job[]): void {
    const wanted = new Map<string, string>();
    for (const { inputs } of jobs) for (const [name, hash] of inputs) wanted.set(name, hash);
    for (const [name, hash] of exposed) {
      if (wanted.get(name) === hash) continue;
      Deno.removeSync(`${dir}/${name}`);
      exposed.delete(name);
    }
    for (const [name, hash] of wanted) {
      if (!exposed.has(name)) this.#workshop.engine.values.expose(hash, dir, name);
      exposed.set(name, hash);
    }
    for (const { name, extension, text, outputs } of jobs) {
      Deno.writeFileSync(`${dir}/${name}.${extension}`, text());
      // The compiler checks against an existing .cmi only if it sees an .mli.
      if (!outputs.includes("cmi")) Deno.writeTextFileSync(`${dir}/${name}.mli`, "");
    }
  }

  /** Moves an output into the value store. */
  #keep(path: string): string {
    const { values } = this.#workshop.engine;
    if (!path.endsWith(".cmi")) return values.adopt(path);
    const cmi = withOwnDigestOnly(Deno.readFileSync(path));
    Deno.removeSync(path);
    return values.put(cmi);
  }

  async #run({ jobs, worker }: Batch<Ticket>): Promise<void> {
    if (this.#stopped) return jobs.forEach(({ resolve }) => resolve({ messages: "" }));
    const workshop = this.#workshop;
    const bench = this.#benchFor(jobs[0]!, worker);
    const pathOf = ({ name }: Job, extension: string): string =>
      `${bench.dir}/${name}.${extension}`;
    this.#prepare(bench, jobs);
    const { tool, flags, reads } = jobs[0]!;
    const args = [...flags, "-c", ...jobs.map(({ name, extension }) => `${name}.${extension}`)];
    const ended = await capture(
      toolCommand(workshop, { tool, args, cwd: bench.dir, root: bench.root, reads }),
    );

    const isMade = (job: Job): boolean => !!statIfExists(pathOf(job, job.outputs.at(-1)!));
    const { failed, messages } = judge(ended, { jobs, isMade });
    for (const [i, job] of jobs.entries()) {
      const hasEnded = messages !== undefined && i <= failed;
      const isDone = hasEnded && i < failed &&
        (jobs.length === 1 || keptToItsInputs(job, bench, jobs));
      if (isDone) {
        const outputs = Object.fromEntries(
          job.outputs.map((kind) => [kind, this.#keep(pathOf(job, kind))]),
        );
        job.resolve({ outputs, messages: messages[i]! });
      } else if (messages && jobs.length === 1) {
        job.resolve({ messages: messages[i] || `${tool} ended with status ${ended.code}\n` });
      } else this.#batcher.submit({ ...job, alone: hasEnded || !messages });
      const written = [job.extension, ...job.outputs.includes("cmi") ? [] : ["mli"]];
      for (const kind of isDone ? written : [...written, ...job.outputs]) {
        removeIfExists(pathOf(job, kind));
      }
    }
  }
}
