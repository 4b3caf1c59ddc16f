import { join, toFileUrl } from "@std/path";
import { type Box, ROOT, until } from "./box.ts";

const PROBE = `import { findWarmRun } from "${toFileUrl(join(ROOT, "lib/launch/warm_run.ts"))}";
Deno.exit(findWarmRun(Deno.args) ? 0 : 1);`;

/** Tells whether dk would start this command line from a record. */
export async function isWarm(box: Box, args: string[], env: Record<string, string> = {}) {
  const probe = [Deno.execPath(), "run", "-A", "--no-config", "-", ...args];
  return (await box.exec(probe, { stdin: PROBE, env })).code === 0;
}

/** Runs dk until its sources are old enough for it to record the run. */
export function warmUp(box: Box, args: string[]) {
  return until(async () => (await box.dk(args), await isWarm(box, args)), "a warm run");
}
