// Measures what a further target costs once its runtime is cached, and the size of a small hello.
//
// usage: deno run -A scripts/bench_targets.ts [--runs N] [--data-home DIR]
//
// The first run with a data home installs zig and builds every runtime, which is timed too.

import { parseArgs } from "@std/cli/parse-args";
import { listIfExists, removeIfExists } from "../lib/base/files.ts";
import { HOST_ABI } from "../lib/base/host.ts";
import { log, print } from "../lib/base/log.ts";
import { resolve } from "../lib/base/path.ts";
import { ABIS } from "../lib/shipping/targets.ts";
import { dkCommand, median, timed } from "./timing.ts";

const MOST_SECONDS = 2;
const MOST_BYTES = 1_000_000;

const options = parseArgs(Deno.args, { string: ["runs", "data-home"], default: { runs: "5" } });
const runs = Number(options.runs);
if (!Number.isInteger(runs) || runs < 1) {
  log.line("--runs takes a number from 1 on");
  Deno.exit(2);
}
const cwd = Deno.makeTempDirSync({ prefix: "dk-bench-" });
const dataHome = resolve(String(options["data-home"] ?? `${cwd}/home`));

/** The seconds that the whole command takes for a script which has just been edited. */
async function build(abi: string): Promise<number> {
  Deno.writeTextFileSync(`${cwd}/hello.ml`, `let () = print_endline "hello ${Date.now()}"\n`);
  const args = ["-O", "ReleaseSmall", "--target", abi, "Exe", "hello.ml"];
  return (await timed(dkCommand(args, { cwd, dataHome }))).seconds;
}

let missed = false;
try {
  print("| Target | First build | Further build | Size |\n| --- | --: | --: | --: |\n");
  for (const abi of ABIS) {
    const first = await build(abi);
    const times: number[] = [];
    for (let run = 0; run < runs; run++) times.push(await build(abi));
    const further = median(times);
    const { size } = Deno.statSync(`${cwd}/target/${listIfExists(`${cwd}/target`)[0]!.name}`);
    removeIfExists(`${cwd}/target`);
    const cells = [
      `${first.toFixed(1)} s`,
      `${further.toFixed(2)} s`,
      `${Math.ceil(size / 1e3)} kB`,
    ];
    print(`| \`${abi}\`${abi === HOST_ABI ? " (host)" : ""} | ${cells.join(" | ")} |\n`);
    missed ||= further >= MOST_SECONDS || size >= MOST_BYTES;
  }
} finally {
  removeIfExists(cwd);
}
if (missed) log.line(`A target misses ${MOST_SECONDS} s or ${MOST_BYTES} bytes`);
Deno.exit(missed ? 1 : 0);
