// Measures what a further target costs once its runtime is cached, and the size of a small hello.
//
// usage: deno run -A scripts/bench_targets.ts [--runs N] [--data-home DIR]
//
// The first run with a data home installs zig and builds every runtime, which is timed too.

import { parseArgs } from "@std/cli/parse-args";
import { fromFileUrl } from "@std/path";
import { listIfExists, removeIfExists } from "../lib/base/files.ts";
import { HOST_ABI } from "../lib/base/host.ts";
import { log, print } from "../lib/base/log.ts";
import { resolve } from "../lib/base/path.ts";
import { capture } from "../lib/base/process.ts";
import { ABIS } from "../lib/shipping/targets.ts";

const CLI = fromFileUrl(new URL("../cli.ts", import.meta.url));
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
async function build(abi: string, edit: number): Promise<number> {
  Deno.writeTextFileSync(`${cwd}/hello.ml`, `let () = print_endline "hello ${edit}"\n`);
  const flags = ["--data-home", dataHome, "-O", "ReleaseSmall", "--target", abi];
  const args = ["run", "-q", "-A", CLI, ...flags, "Exe", "hello.ml"];
  const start = performance.now();
  const { success, stderr } = await capture({ program: Deno.execPath(), args, cwd });
  if (!success) throw new Error(stderr);
  return (performance.now() - start) / 1000;
}

let missed = false;
try {
  print("| Target | First build | Further build | Size |\n| --- | --: | --: | --: |\n");
  for (const abi of ABIS) {
    const first = await build(abi, Date.now());
    const times: number[] = [];
    for (let run = 0; run < runs; run++) times.push(await build(abi, Date.now()));
    const median = times.sort((a, b) => a - b)[Math.floor(runs / 2)]!;
    const { size } = Deno.statSync(`${cwd}/target/${listIfExists(`${cwd}/target`)[0]!.name}`);
    removeIfExists(`${cwd}/target`);
    const cells = [
      `${first.toFixed(1)} s`,
      `${median.toFixed(2)} s`,
      `${Math.ceil(size / 1e3)} kB`,
    ];
    print(`| \`${abi}\`${abi === HOST_ABI ? " (host)" : ""} | ${cells.join(" | ")} |\n`);
    missed ||= median >= MOST_SECONDS || size >= MOST_BYTES;
  }
} finally {
  removeIfExists(cwd);
}
if (missed) log.line(`A target misses ${MOST_SECONDS} s or ${MOST_BYTES} bytes`);
Deno.exit(missed ? 1 : 0);
