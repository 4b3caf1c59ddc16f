// Measures what a further target costs once its runtime is cached, and the size of a small hello.
// Then races native code for ARM64 against bytecode for the same processor, under qemu.
//
// usage: deno run -A scripts/bench_targets.ts [--runs N] [--data-home DIR] [--only table|arm]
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
/** The native ARM64 executable includes glibc, so its limit is higher. */
const MOST_ARM_BYTES = 1_100_000;
const LEAST_SPEED_UP = 4;

/** Calls, allocation, arrays and floating point. */
const CPU_BOUND = `
let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)
module Ints = Map.Make (Int)
let tree n = List.fold_left (fun m i -> Ints.add (i * 7919 mod n) i m) Ints.empty (List.init n Fun.id)
let primes n =
  let sieve = Array.make n true in
  for i = 2 to n - 1 do
    if sieve.(i) then for j = 2 to (n - 1) / i do sieve.(i * j) <- false done
  done;
  Array.fold_left (fun count p -> if p then count + 1 else count) (-2) sieve
let harmonic n = let sum = ref 0. in for i = 1 to n do sum := !sum +. 1. /. float i done; !sum
let () =
  Printf.printf "%d %d %d %.6f" (fib 35) (Ints.cardinal (tree 100_000)) (primes 3_000_000)
    (harmonic 3_000_000)
`;

const options = parseArgs(Deno.args, {
  string: ["runs", "data-home", "only"],
  default: { runs: "5" },
});
const runs = Number(options.runs);
if (!Number.isInteger(runs) || runs < 1) {
  log.line("--runs takes a number from 1 on");
  Deno.exit(2);
}
if (![undefined, "table", "arm"].includes(options.only as string | undefined)) {
  log.line("--only takes table or arm");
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

/** Prints a row for each target. Tells whether all are quick and small enough. */
async function tabulate(): Promise<boolean> {
  let missed = false;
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
    missed ||= further >= MOST_SECONDS ||
      size >= (abi === "linux_arm64" ? MOST_ARM_BYTES : MOST_BYTES);
  }
  if (missed) log.line(`A target misses ${MOST_SECONDS} s or its limit on size`);
  return !missed;
}

/** The median seconds of a target's executable under qemu, and what it prints. */
async function emulate(abi: string): Promise<{ seconds: number; stdout: string }> {
  const args = ["-O", "ReleaseSmall", "--target", abi, "--output", abi, "Exe", "heavy.ml"];
  await timed(dkCommand(args, { cwd, dataHome }));
  const results = [];
  for (let run = 0; run < runs; run++) {
    results.push(await timed({ program: "qemu-aarch64-static", args: [abi], cwd }));
  }
  return { seconds: median(results.map(({ seconds }) => seconds)), stdout: results[0]!.stdout };
}

/** Tells whether native code is fast enough. Android's executable is the bytecode for ARM64. */
async function raceOnArm(): Promise<boolean> {
  Deno.writeTextFileSync(`${cwd}/heavy.ml`, CPU_BOUND);
  const native = await emulate("linux_arm64"), bytecode = await emulate("android_arm64v8a");
  if (native.stdout !== bytecode.stdout) throw new Error("Native code and bytecode disagree");
  const speedUp = bytecode.seconds / native.seconds;
  print("\n| ARM64 under qemu | Native | Bytecode | Speed-up |\n| --- | --: | --: | --: |\n");
  const times = [native, bytecode].map(({ seconds }) => `${seconds.toFixed(2)} s`).join(" | ");
  print(`| a CPU-bound script | ${times} | ${speedUp.toFixed(1)} |\n`);
  if (speedUp < LEAST_SPEED_UP) log.line(`Native code is not ${LEAST_SPEED_UP} times as fast`);
  return speedUp >= LEAST_SPEED_UP;
}

const held: boolean[] = [];
try {
  if (options.only !== "arm") held.push(await tabulate());
  if (options.only !== "table") held.push(await raceOnArm());
} finally {
  removeIfExists(cwd);
}
Deno.exit(held.includes(false) ? 1 : 0);
