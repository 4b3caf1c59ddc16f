// Times dk against `dune exec` on one Dune project, with the same compiler and the same Dune.
//
//     deno run -A scripts/bench_dune.ts [--modules 500] [--runs 15] [--dune PATH]
//
// The Dune must be version 3 or later. With nothing changed, dk may add 0.1 s; more is a failure.

import { parseArgs } from "@std/cli/parse-args";
import { getEnv } from "../lib/base/env.ts";
import { PATH_SEPARATOR } from "../lib/base/host.ts";
import { print } from "../lib/base/log.ts";
import { dirname, resolve } from "../lib/base/path.ts";
import type { Command } from "../lib/base/process.ts";
import { writeSyntheticProject } from "./synthetic_project.ts";
import { dkCommand, median, timed } from "./timing.ts";

const MOST_ADDED_SECONDS = 0.1;
/** dk trusts no stamp of a file that is younger than this. */
const SETTLING_MS = 1500;

/** The median times of two commands that must print the same, each run after `change`. */
async function race(
  commands: [Command, Command],
  { runs, change }: { runs: number; change?: (run: number) => void },
): Promise<[number, number]> {
  const ours = [], theirs = [];
  for (let run = 0; run < runs; run++) {
    change?.(run);
    const [a, b] = [await timed(commands[0]), await timed(commands[1])];
    if (a.stdout !== b.stdout) throw new Error(`The outputs differ: ${a.stdout}, ${b.stdout}`);
    ours.push(a.seconds);
    theirs.push(b.seconds);
  }
  return [median(ours), median(theirs)];
}

function row(name: string, [ours, theirs]: [number, number]): string {
  return `| ${name} | ${
    [ours, theirs, ours - theirs].map((s) => `${s.toFixed(3)} s`).join(" | ")
  } |\n`;
}

/** Prints the table, and tells whether dk's overhead is within the limit. */
async function measure(dir: string): Promise<boolean> {
  const options = parseArgs(Deno.args, { default: { modules: 500, runs: 15, dune: "dune" } });
  const runs = Number(options.runs), given = String(options.dune);
  const program = given.includes("/") ? resolve(given) : given;
  const version = (await timed({ program, args: ["--version"] })).stdout.trim();
  // conda-forge's Dune prints no version number, which parses as NaN and so passes.
  if (parseInt(version) < 3) throw new Error(`Give a Dune 3 with --dune; this is ${version}`);
  writeSyntheticProject(dir, Number(options.modules));

  const cwd = `${dir}/dune`, dk = dkCommand(["main.ml"], { cwd, dataHome: `${dir}/home` });
  const folders = [...given.includes("/") ? [dirname(program)] : [], getEnv("PATH")];
  const env = { PATH: folders.join(PATH_SEPARATOR), DUNE_CACHE: "disabled" };
  const commands: [Command, Command] = [
    { ...dk, env: { ...dk.env, ...env } },
    { program, args: ["exec", "--root", ".", "./main.exe"], cwd, env },
  ];
  print(`| ${options.modules} modules | dk | Dune ${version} | dk adds |\n| - | -: | -: | -: |\n`);
  print(row("first build", await race(commands, { runs: 1 })));
  await new Promise((resume) => setTimeout(resume, SETTLING_MS));
  await race(commands, { runs: 1 });
  const unchanged = await race(commands, { runs });
  print(row("nothing changed", unchanged));

  const file = `${cwd}/BenchPart0_Std/M0.ml`, text = Deno.readTextFileSync(file);
  const change = (run: number): void =>
    Deno.writeTextFileSync(file, text.replace(/salt = \d+/, `salt = ${100 + run}`));
  print(row("one module edited", await race(commands, { runs, change })));
  return unchanged[0] - unchanged[1] <= MOST_ADDED_SECONDS;
}

if (import.meta.main) {
  const dir = Deno.makeTempDirSync({ prefix: "dk-bench-" });
  try {
    if (!await measure(dir)) Deno.exitCode = 1;
  } finally {
    Deno.removeSync(dir, { recursive: true });
  }
}
