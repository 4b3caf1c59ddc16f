// Times dk beside Dune and plain OCaml, in turns, and prints the tables of docs/performance.md.
//
// usage: deno task bench [--modules 500,5000] [projects] [memory] [scripts]
//
// It needs Linux, and OCaml and Dune on PATH. Dune 3.22 is installed from conda-forge.

import { parseArgs } from "@std/cli/parse-args";
import { readTextIfExists, removeIfExists, writeAtomically } from "../lib/base/files.ts";
import { log, print } from "../lib/base/log.ts";
import type { Command } from "../lib/base/process.ts";
import { Witness } from "../lib/base/witness.ts";
import { installCondaPackages } from "../lib/toolchain/install_tool.ts";
import { writeSyntheticProject } from "./synthetic_project.ts";
import { dkCommand, median, timed } from "./timing.ts";

interface Race {
  /** dk first, then its peers. All must print the same, unless a peer prints nothing. */
  commands: Command[];
  runs: number;
  warmUps?: number;
  before?(turn: number): void;
}

const FIB =
  "let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)\nlet () = print_int (fib 42)\n";
const PARTS = ["projects", "memory", "scripts"];
const NEWER_DUNE = "3.22";
const UNRELATED_FILES = 50_000;

/** The median seconds of each command. */
async function race({ commands, runs, warmUps = 0, before }: Race): Promise<number[]> {
  const times = commands.map((): number[] => []);
  for (let turn = 0; turn < warmUps + runs; turn++) {
    before?.(turn);
    let printed: string | undefined;
    for (const [i, command] of commands.entries()) {
      const { seconds, stdout } = await timed(command);
      printed ??= stdout;
      if (!printed || (stdout && stdout !== printed)) {
        throw new Error(`${command.program} is wrong`);
      }
      if (turn >= warmUps) times[i]!.push(seconds);
    }
  }
  return times.map(median);
}

function row(name: string, [ours = 0, ...peers]: number[]): void {
  const shown = (seconds: number): string => `${seconds.toPrecision(3)} s`;
  const cells = peers.map((theirs) => `${shown(theirs)} (${(ours / theirs).toFixed(2)})`);
  print(`| ${[name, shown(ours), ...cells].join(" | ")} |\n`);
}

function heading(...cells: string[]): void {
  print(`\n| ${cells.join(" | ")} |\n| --- |${" --: |".repeat(cells.length - 1)}\n`);
}

/** The peak resident megabytes of a command's own process, and of the largest that it starts. */
async function peakMemory({ program, ...options }: Command): Promise<string> {
  const child = new Deno.Command(program, { ...options, stdout: "null" }).spawn();
  const peaks = [0, 0];
  const sampler = setInterval(() => {
    try {
      const children = readTextIfExists(`/proc/${child.pid}/task/${child.pid}/children`) ?? "";
      for (const [i, pid] of [child.pid, ...children.match(/\d+/g) ?? []].entries()) {
        const kilobytes = /VmHWM:\s*(\d+)/.exec(readTextIfExists(`/proc/${pid}/status`) ?? "")?.[1];
        peaks[Math.min(i, 1)] = Math.max(peaks[Math.min(i, 1)]!, Number(kilobytes ?? 0));
      }
    } catch {
      // A process ended while it was being read.
    }
  }, 5);
  const { success } = await child.status.finally(() => clearInterval(sampler));
  if (!success) throw new Error(`${program} failed`);
  return peaks.map((kilobytes) => `${Math.round(kilobytes * 1.024 / 1000)} MB`).join(" | ");
}

async function raceProject(dir: string, modules: number, dunes: string[]): Promise<void> {
  writeSyntheticProject(dir, modules);
  const outputs = [`${dir}/home`, ...dunes.map((_, i) => `${dir}/dune/_build${i}`)];
  const commands = [
    dkCommand(["BenchApp.Main"], { cwd: `${dir}/dk`, dataHome: outputs[0]! }),
    ...dunes.map((program, i) => ({
      program,
      args: ["exec", "--root", ".", "--build-dir", `_build${i}`, "./main.bc"],
      cwd: `${dir}/dune`,
      env: { DUNE_CACHE: "disabled" },
    })),
  ];
  const wipe = (): void => [...outputs, `${dir}/dk/#s`].forEach(removeIfExists);
  let edits = 0;
  function edit(addition = ""): void {
    edits++;
    for (const path of ["dk/src", "dune"].map((root) => `${dir}/${root}/BenchPart0_Std/M0.ml`)) {
      const text = Deno.readTextFileSync(path).replace(/salt = \d+/, `salt = ${edits}`);
      Deno.writeTextFileSync(path, text + addition);
    }
  }
  const runs = modules > 1000 ? 1 : 3;
  row(`${modules} modules, cold`, await race({ commands, runs, before: wipe }));
  row(`${modules} modules, warm`, await race({ commands, runs: 5 * runs, warmUps: 2 }));
  row(
    `${modules} modules, one edit`,
    await race({ commands, runs: 4 + runs, warmUps: 1, before: () => edit() }),
  );
  if (runs > 1) {
    const before = (turn: number): void => edit(`let extra${turn} = ()\n`);
    row(`${modules} modules, changed interface`, await race({ commands, runs, before }));
  }
}

async function weighProject(dir: string, modules: number): Promise<void> {
  writeSyntheticProject(dir, modules);
  const command = dkCommand(["BenchApp.Main"], { cwd: `${dir}/dk`, dataHome: `${dir}/home` });
  print(`| ${modules} modules, cold | ${await peakMemory(command)} |\n`);
  Deno.writeTextFileSync(`${dir}/dk/src/BenchPart0_Std/M0.ml`, "let _ = salt\n", { append: true });
  print(`| ${modules} modules, one edit | ${await peakMemory(command)} |\n`);
}

async function raceScripts(cwd: string): Promise<void> {
  const dk = (script: string): Command => dkCommand([script], { cwd, dataHome: `${cwd}/home` });
  const plain = (program: string, ...args: string[]): Command => ({ program, args, cwd });
  for (const dir of [cwd, `${cwd}/crowd`]) {
    writeAtomically(`${dir}/hello.ml`, 'print_string "hello"');
  }
  for (let i = 0; i < UNRELATED_FILES; i++) Deno.writeTextFileSync(`${cwd}/crowd/${i}.txt`, "");
  writeAtomically(`${cwd}/empty.ts`, "");
  writeAtomically(`${cwd}/fib.ml`, FIB);
  await timed(plain("ocamlopt", "fib.ml", "-o", "fib"));
  const floor = plain(Deno.execPath(), "run", "-q", "-A", "empty.ts");
  for (
    const [name, script] of [["One-liner", "hello.ml"], [
      `One-liner among ${UNRELATED_FILES} files`,
      "crowd/hello.ml",
    ]]
  ) {
    const commands = [dk(script!), plain("ocaml", script!), floor];
    row(`${name}, warm`, await race({ commands, runs: 41, warmUps: 10 }));
  }
  const commands = [dk("fib.ml"), plain("ocaml", "fib.ml"), plain(`${cwd}/fib`)];
  row("`fib 42`, from the third run", await race({ commands, runs: 3, warmUps: 2 }));
}

async function raceProjects(root: string, sizes: number[]): Promise<void> {
  const [dataHome, witness] = [`${root}/tools`, new Witness()];
  const request = { dataHome, witness, offline: false, allowInsecureHttp: false };
  const newer = await installCondaPackages([`ocaml-dune=${NEWER_DUNE}`], request);
  const { stdout: version } = await timed({ program: "dune", args: ["--version"] });
  heading("Run", "dk", `Dune ${version.trim()}`, `Dune ${NEWER_DUNE}`);
  for (const size of sizes) {
    await raceProject(`${root}/${size}`, size, ["dune", `${newer}/bin/dune`]);
  }
}

const options = parseArgs(Deno.args, { string: ["modules"], default: { modules: "500,5000" } });
const sizes = String(options.modules).split(",").map(Number);
const parts = options._.length > 0 ? options._.map(String) : PARTS;
if (!sizes.every((n) => Number.isInteger(n) && n > 0) || !parts.every((p) => PARTS.includes(p))) {
  log.line(`usage: deno task bench [--modules N,N] [${PARTS.join("] [")}]`);
  Deno.exit(2);
}
const root = Deno.makeTempDirSync({ prefix: "dk-bench-" });
try {
  if (parts.includes("projects")) await raceProjects(root, sizes);
  if (parts.includes("memory")) {
    heading("Peak memory", "dk", "Its largest child");
    for (const size of sizes) await weighProject(`${root}/memory${size}`, size);
  }
  if (parts.includes("scripts")) {
    heading("Run", "dk", "`ocaml script.ml`", "The floor");
    await raceScripts(`${root}/scripts`);
  }
} finally {
  removeIfExists(root);
}
