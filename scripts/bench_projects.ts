// The benchmark's generated projects: their times beside Dune's, and dk's memory.

import { readTextIfExists, removeIfExists } from "../lib/base/files.ts";
import { print } from "../lib/base/log.ts";
import type { Command } from "../lib/base/process.ts";
import { dkOn, duneOn, race, type Track } from "./race.ts";
import { writeSyntheticProject } from "./synthetic_project.ts";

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

/** Prints the times of a project of some size: cold, warm and after edits. */
export async function raceProject(track: Track, modules: number): Promise<void> {
  const { dir } = track;
  writeSyntheticProject(dir, modules);
  const commands = [
    dkOn(track, ["BenchApp.Main"], `${dir}/dk`),
    duneOn(track, "main", `${dir}/dune`),
  ];
  const wipe = (): void =>
    ["home", "dune/_build", "dk/#s"].forEach((name) => removeIfExists(`${dir}/${name}`));
  let edits = 0;
  function edit(addition = ""): void {
    edits++;
    for (const path of ["dk/src", "dune"].map((root) => `${dir}/${root}/BenchPart0_Std/M0.ml`)) {
      const text = Deno.readTextFileSync(path).replace(/salt = \d+/, `salt = ${edits}`);
      Deno.writeTextFileSync(path, text + addition);
    }
  }
  const runs = modules > 1000 ? 1 : 3, size = `${modules} modules`;
  await race(`${size}, cold`, { commands, runs, before: wipe });
  await race(`${size}, warm`, { commands, runs: 5 * runs, warmUps: 2 });
  await race(`${size}, one edit`, {
    commands,
    runs: 2 * runs + 1,
    warmUps: 1,
    before: () => edit(),
  });
  if (runs === 1) return;
  const before = (turn: number): void => edit(`let extra${turn} = ()\n`);
  await race(`${size}, changed interface`, { commands, runs, before });
}

/** Prints the peak memory of a cold build of a project of some size, and of one edit. */
export async function weighProject(track: Track, modules: number): Promise<void> {
  const { dir } = track;
  writeSyntheticProject(dir, modules);
  const command = dkOn(track, ["BenchApp.Main"], `${dir}/dk`);
  print(`| ${modules} modules, cold | ${await peakMemory(command)} |\n`);
  Deno.writeTextFileSync(`${dir}/dk/src/BenchPart0_Std/M0.ml`, "let _ = salt\n", { append: true });
  print(`| ${modules} modules, one edit | ${await peakMemory(command)} |\n`);
}
