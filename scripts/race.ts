// Times commands in turns, and prints the results as rows of a Markdown table.

import { print } from "../lib/base/log.ts";
import type { Command } from "../lib/base/process.ts";
import { median, timed } from "./timing.ts";

/** Some commands that do the same thing. */
export interface Race {
  /** dk first, then its peers. All must print the same, unless a peer prints nothing. */
  commands: Command[];
  runs: number;
  warmUps?: number;
  before?(turn: number): void;
}

/** A benchmark's working folder and tools. */
export interface Track {
  /** An empty folder. */
  dir: string;
  /** The variables that put the compiler on `PATH`, for dk and its peers alike. */
  env: Record<string, string>;
  /** The path of Dune. */
  dune: string;
}

/** Runs a race, and prints each command's median time, with the ratio of dk's to each peer's. */
export async function race(
  name: string,
  { commands, runs, warmUps = 0, before }: Race,
): Promise<void> {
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
  const [ours = 0, ...peers] = times.map(median);
  const shown = (seconds: number): string => `${seconds.toPrecision(3)} s`;
  const cells = peers.map((theirs) => `${shown(theirs)} (${(ours / theirs).toFixed(2)})`);
  print(`| ${[name, shown(ours), ...cells].join(" | ")} |\n`);
}

/** Starts a table. */
export function heading(...cells: string[]): void {
  print(`\n| ${cells.join(" | ")} |\n| --- |${" --: |".repeat(cells.length - 1)}\n`);
}

/** A command that runs dk through a symbolic link, with a data home in the track's folder. */
export function dkOn({ dir, env }: Track, args: string[], cwd: string): Command {
  const DKCODER_DATA_HOME = `${dir}/home`;
  return { program: `${dir}/../dk`, args, cwd, env: { ...env, DKCODER_DATA_HOME } };
}

/** `dune exec` of a bytecode program, which is Dune's quicker mode, with its shared cache off. */
export function duneOn({ dune, env }: Track, program: string, cwd: string): Command {
  const args = ["exec", "--root", ".", `./${program}.bc`];
  return { program: dune, args, cwd, env: { ...env, DUNE_CACHE: "disabled" } };
}
