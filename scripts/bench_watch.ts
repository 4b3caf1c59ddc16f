// Times a save until the program's output, under `dk --watch` and under `dune build -w`.
//
//     deno run -A scripts/bench_watch.ts [--modules 500] [--runs 9] [--dune PATH]
//
// Dune builds bytecode, as dk does, and runs it from a rule. Before version 3 it needs inotifywait.

import { parseArgs } from "@std/cli/parse-args";
import { TextLineStream } from "@std/streams";
import { print } from "../lib/base/log.ts";
import { resolve } from "../lib/base/path.ts";
import type { Command } from "../lib/base/process.ts";
import { writeSyntheticProject } from "./synthetic_project.ts";
import { dkCommand, median } from "./timing.ts";

/** Lets a watcher finish what follows the output, so that the other has the machine to itself. */
const REST_MS = 1500;
const EDITED = "BenchPart0_Std/M0.ml";

/** A watching build tool, whose program prints one number. */
class Watcher implements AsyncDisposable {
  readonly #child: Deno.ChildProcess;
  readonly #lines: AsyncIterator<string>;
  readonly #file: string;

  constructor({ program, ...command }: Command, file: string, stream: "stdout" | "stderr") {
    const streams = { stdin: "null", stdout: "null", stderr: "null", [stream]: "piped" } as const;
    this.#child = new Deno.Command(program, { ...command, ...streams }).spawn();
    this.#lines = this.#child[stream].pipeThrough(new TextDecoderStream())
      .pipeThrough(new TextLineStream())[Symbol.asyncIterator]();
    this.#file = file;
  }

  async output(): Promise<string> {
    while (true) {
      const { done, value } = await this.#lines.next();
      if (done) throw new Error(`The watcher of ${this.#file} has ended`);
      if (/^\d+$/.test(value)) return value;
    }
  }

  async save(salt: number): Promise<{ seconds: number; output: string }> {
    await new Promise((resume) => setTimeout(resume, REST_MS));
    const text = Deno.readTextFileSync(this.#file).replace(/salt = \d+/, `salt = ${salt}`);
    const start = performance.now();
    Deno.writeTextFileSync(this.#file, text);
    const output = await this.output();
    return { seconds: (performance.now() - start) / 1000, output };
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#child.kill("SIGINT");
    await this.#child.status;
  }
}

function agree(...outputs: string[]): void {
  if (new Set(outputs).size > 1) throw new Error(`The outputs differ: ${outputs.join(", ")}`);
}

async function measure(dir: string): Promise<string> {
  const options = parseArgs(Deno.args, { default: { modules: 500, runs: 9, dune: "dune" } });
  const expected = writeSyntheticProject(dir, Number(options.modules)).trim();
  const rule = "(rule (alias run) (action (run ./main.bc)))\n";
  Deno.writeTextFileSync(`${dir}/dune/dune`, rule, { append: true });

  const place = { cwd: `${dir}/dk`, dataHome: `${dir}/home` };
  const watch = dkCommand(["--watch", "BenchApp_Std.Main"], place);
  await using dk = new Watcher(watch, `${dir}/dk/src/${EDITED}`, "stdout");
  agree(expected, await dk.output());
  const build = {
    program: String(options.dune).replace(/^.*\/.*$/, (path) => resolve(path)),
    args: ["build", "-w", "--root", ".", "@run"],
    cwd: `${dir}/dune`,
    env: { DUNE_CACHE: "disabled" },
  };
  await using dune = new Watcher(build, `${dir}/dune/${EDITED}`, "stderr");
  agree(expected, await dune.output());

  const ours = [], theirs = [];
  for (let run = 1; run <= Number(options.runs); run++) {
    const [a, b] = [await dk.save(100 + run), await dune.save(100 + run)];
    agree(a.output, b.output);
    ours.push(a.seconds);
    theirs.push(b.seconds);
  }
  const [a, b] = [median(ours), median(theirs)];
  return `save to output, ${options.modules} modules: dk ${a.toFixed(3)} s, ` +
    `Dune ${b.toFixed(3)} s, ratio ${(a / b).toFixed(2)}\n`;
}

if (import.meta.main) {
  const dir = Deno.makeTempDirSync({ prefix: "dk-bench-" });
  try {
    print(await measure(dir));
  } finally {
    Deno.removeSync(dir, { recursive: true });
  }
}
