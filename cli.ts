#!/usr/bin/env -S deno run -A
// The command line. A warm run loads nothing but the launcher.

import { replaceProcess } from "./lib/launch/replace_process.ts";
import { findWarmRun } from "./lib/launch/warm_run.ts";

async function dk(args: string[]): Promise<number> {
  const warm = findWarmRun(args);
  if (!warm) return await (await import("./lib/command_line/main.ts")).main(args);
  replaceProcess(warm);
  const { runChild } = await import("./lib/launch/child.ts");
  return await runChild(warm)
    .catch(async (error) => (await import("./lib/base/report.ts")).report(error));
}

if (import.meta.main) Deno.exit(await dk(Deno.args));
