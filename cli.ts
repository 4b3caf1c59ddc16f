#!/usr/bin/env -S deno run -A
// The command line. A warm run loads nothing but the launcher.

import { replaceProcess } from "./lib/launch/replace_process.ts";
import { findEditRecords, findWarmRun } from "./lib/launch/warm_run.ts";

// Where `deno.json` does not apply, as for a dk at a URL, Deno reads at start-up every module that a
// literal `import("…")` could reach, which would double the time of a warm run. The `"" +` hides
// the imports below from that, and the bundler still follows them.
type Main = typeof import("./lib/command_line/main.ts");
type AfterEdit = typeof import("./lib/command_line/after_edit.ts");
type Child = typeof import("./lib/launch/child.ts");

async function runFully(...[args, headStart]: Parameters<Main["main"]>): Promise<number> {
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
  return await main(args, headStart);
}

async function dk(args: string[]): Promise<number> {
  const warm = findWarmRun(args);
  if (!warm) {
    const prefixes = findEditRecords(args);
    if (prefixes.length === 0) return await runFully(args);
    const { runAfterEdit }: AfterEdit = await import("" + "./lib/command_line/after_edit.ts");
    return await runAfterEdit(args, { prefixes, runFully });
  }
  replaceProcess(warm);
  const { runChild }: Child = await import("" + "./lib/launch/child.ts");
  // If the program cannot be started, the full run builds it again or says why.
  return await runChild(warm).catch(() => runFully(args));
}

if (import.meta.main) Deno.exit(await dk(Deno.args));
