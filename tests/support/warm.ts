import { assertEquals } from "@std/assert";
import { join, toFileUrl } from "@std/path";
import { type Box, ROOT, type RunOptions, until } from "./box.ts";

const urlOf = (path: string) => toFileUrl(join(ROOT, path));

const PROBE = `import { findWarmRun } from "${urlOf("lib/launch/warm_run.ts")}";
Deno.exit(findWarmRun(Deno.args) ? 0 : 1);`;

/** Tells whether dk would start this command line from a record. */
export async function isWarm(box: Box, args: string[], env: Record<string, string> = {}) {
  const probe = [Deno.execPath(), "run", "-A", "--no-config", "-", ...args];
  return (await box.exec(probe, { stdin: PROBE, env })).code === 0;
}

const REBUILD_PROBE = `import { findEditRecords } from "${urlOf("lib/launch/warm_run.ts")}";
import { rebuildQuickly } from "${urlOf("lib/tools/run/quick_rebuild.ts")}";
const result = await rebuildQuickly(Deno.args, findEditRecords(Deno.args));
await result?.[Symbol.asyncDispose]?.();
console.log(result?.launch ? "quick" : result ? "head start" : "full");`;

/** Tells how dk would build this command line: "quick", "full", or full after a "head start". */
export async function wayOfRebuilding(box: Box, args: string[], options: RunOptions = {}) {
  const probe = [Deno.execPath(), "run", "-A", "--no-config", "-", ...args];
  const { code, stdout, stderr } = await box.exec(probe, { ...options, stdin: REBUILD_PROBE });
  assertEquals(code, 0, stderr);
  return stdout.trim();
}

/** Runs dk until its sources are old enough for it to record the run. */
export function warmUp(box: Box, args: string[]) {
  return until(async () => (await box.dk(args), await isWarm(box, args)), "a warm run");
}
