#!/usr/bin/env -S deno run -A
// The command line. A warm run loads nothing but the launcher.

import { replaceProcess } from "./lib/launch/replace_process.ts";
import { findWarmRun } from "./lib/launch/warm_run.ts";

// Where `deno.json` does not apply, as for a dk at a URL, Deno reads at start-up every module that a
// literal `import("…")` could reach, which would double the time of a warm run. The `"" +` hides
// the two imports below from that, and the bundler still follows them.
type Main = typeof import("./lib/command_line/main.ts");
type Child = typeof import("./lib/launch/child.ts");

async function runFully(args: string[]): Promise<number> {
  // Importing a module that Deno has not seen at start-up needs read permission. The error is
  // written by hand, because the code that reports errors is not loaded yet.
  const { dirname, url } = import.meta;
  const path = dirname && url.endsWith(".ts") && `${dirname}/lib/command_line/main.ts`;
  if (path && Deno.permissions.requestSync({ name: "read", path }).state !== "granted") {
    const message =
      `error: dk may not read its own file ${path}\nhint: Add its folder to --allow-read\n`;
    Deno.stderr.writeSync(new TextEncoder().encode(message));
    return 123;
  }
  const { main }: Main = await import("" + "./lib/command_line/main.ts");
  return await main(args);
}

async function dk(args: string[]): Promise<number> {
  const warm = findWarmRun(args);
  if (!warm) return await runFully(args);
  replaceProcess(warm);
  const { runChild }: Child = await import("" + "./lib/launch/child.ts");
  // If the program cannot be started, the full run builds it again or says why.
  return await runChild(warm).catch(() => runFully(args));
}

if (import.meta.main) Deno.exit(await dk(Deno.args));
