// Writes `dist/dk-<abi>`: dk and Deno's runtime in one executable, for each host that Deno supports.

import { DkError, UsageError } from "../lib/base/errors.ts";
import { getEnv } from "../lib/base/env.ts";
import { HOST_ABI } from "../lib/base/host.ts";
import { log } from "../lib/base/log.ts";
import { dirname, join } from "../lib/base/path.ts";
import { capture } from "../lib/base/process.ts";
import { report } from "../lib/base/report.ts";
import { VERSION } from "../lib/base/version.ts";
import { ownBundle } from "../lib/tools/init/bundle.ts";
import { addToRelease, readArguments } from "./release_folder.ts";

const USAGE = "deno task compile [--out DIR] [ABI]...";

/** Deno's name for each host ABI. */
const TARGETS: ReadonlyMap<string, string> = new Map([
  ["linux_x86_64", "x86_64-unknown-linux-gnu"],
  ["linux_arm64", "aarch64-unknown-linux-gnu"],
  ["darwin_x86_64", "x86_64-apple-darwin"],
  ["darwin_arm64", "aarch64-apple-darwin"],
  ["windows_x86_64", "x86_64-pc-windows-msvc"],
  ["windows_arm64", "aarch64-pc-windows-msvc"],
]);

function checkAbis(abis: string[]): void {
  const unknown = abis.find((abi) => !TARGETS.has(abi));
  if (unknown !== undefined) {
    throw new UsageError(`Deno has no runtime for "${unknown}"`, {
      hint: `The host ABIs are ${[...TARGETS.keys()].join(", ")}`,
    });
  }
  if (getEnv("DENORT_BIN") && abis.length > 1) {
    throw new UsageError("DENORT_BIN names the runtime of one ABI, but several are to be built", {
      hint: "Name its ABI alone, or unset it",
    });
  }
}

/**
 * Packs a bundle of dk for one ABI into the file `output`, beside which it leaves `dk.js`. The
 * bundle is packed as a file too, since Ml.Init copies it into projects.
 */
async function pack(abi: string, output: string): Promise<void> {
  const target = TARGETS.get(abi)!, cwd = dirname(output);
  Deno.writeTextFileSync(join(cwd, "dk.js"), await ownBundle());
  const { success, stderr } = await capture({
    program: Deno.execPath(),
    args: [
      // dk drops permissions itself at run time, according to its own flags.
      ...["compile", "--allow-all", "--no-check", "--no-config", "--no-lock", "--no-npm"],
      ...["--target", target, "--output", output, "--include", "dk.js", "dk.js"],
    ],
    cwd,
    env: { NO_COLOR: "1" },
  });
  if (success) return;
  const said = stderr.replace(/\s*Stack backtrace:[^]*|\s+$/, "");
  if (!stderr.includes("Setting up base binary")) {
    throw new DkError(`deno compile failed for ${abi}`, { output: said });
  }
  throw new DkError(`Cannot get Deno's runtime for ${abi}, so its executable was not built`, {
    output: said,
    hint: `deno compile downloads denort-${target}.zip of Deno ${Deno.version.deno} once.\n` +
      "Build on a machine that can, or set DENORT_BIN to the denort from that archive",
  });
}

/** Checks the executable, since `deno compile` accepts a wrong runtime without an error. */
async function checkStarts(program: string): Promise<void> {
  const { stdout, stderr } = await capture({ program, args: ["--version"] });
  if (stdout.trim() === VERSION) return;
  throw new DkError(`The executable for ${HOST_ABI} does not run as dk, so it was not kept`, {
    output: (stdout + stderr).trimEnd(),
    hint: `Its runtime must be the denort of Deno ${Deno.version.deno}; check DENORT_BIN`,
  });
}

async function main(args: string[]): Promise<void> {
  const { folder, words } = readArguments(args, USAGE);
  const abis = [...new Set(words.length > 0 ? words : TARGETS.keys())];
  checkAbis(abis);
  for (const abi of abis) {
    const name = `dk-${abi}${abi.startsWith("windows") ? ".exe" : ""}`;
    log.info(`Compiling ${name}`);
    await addToRelease({ folder, name }, async (draft) => {
      await pack(abi, draft);
      if (abi === HOST_ABI) await checkStarts(draft);
    });
  }
}

if (import.meta.main) Deno.exitCode = await main(Deno.args).then(() => 0, report);
