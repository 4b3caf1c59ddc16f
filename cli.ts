#!/usr/bin/env -S deno run -A
// The command line. A warm run loads nothing but the launcher.

import { replaceProcess } from "./lib/launch/replace_process.ts";
import { findWarmRun } from "./lib/launch/warm_run.ts";

// At start-up Deno reads every module that a literal `import("…")` could reach, which would double
// the time of a warm run. `deno.json` tells `deno compile` of what these names hide from it.
const MAIN = "./lib/command_line/main.ts";
const CHILD = "./lib/launch/child.ts";

async function runFully(args: string[]): Promise<number> {
  // What Deno has not seen at start-up needs permission, and nothing that reports errors is loaded.
  const url = new URL(MAIN, import.meta.url);
  if (
    url.protocol === "file:" &&
    Deno.permissions.requestSync({ name: "read", path: url }).state !== "granted"
  ) {
    const message =
      `error: dk may not read its own file ${url}\nhint: Add its folder to --allow-read\n`;
    Deno.stderr.writeSync(new TextEncoder().encode(message));
    return 123;
  }
  const { main }: typeof import("./lib/command_line/main.ts") = await import(MAIN);
  return await main(args);
}

async function dk(args: string[]): Promise<number> {
  const warm = findWarmRun(args);
  if (!warm) return await runFully(args);
  replaceProcess(warm);
  const { runChild }: typeof import("./lib/launch/child.ts") = await import(CHILD);
  // If the program cannot be started, the full run builds it again or says why.
  return await runChild(warm).catch(() => runFully(args));
}

if (import.meta.main) Deno.exit(await dk(Deno.args));
