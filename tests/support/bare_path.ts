import { join } from "@std/path";
import type { Box } from "./box.ts";

const BASICS =
  "sh uname mkdir mktemp rm mv chmod find readlink tr sed tail cat tar gzip sha512sum shasum";

/** A folder for `PATH` with the basic programs of a Unix and those in `extra`, and no others. */
export function barePath(box: Box, extra: string[] = []) {
  const dir = Deno.makeTempDirSync({ dir: box.root });
  for (const name of [...BASICS.split(" "), ...extra]) {
    const { stdout } = new Deno.Command("sh", { args: ["-c", 'command -v "$0"', name] })
      .outputSync();
    const path = new TextDecoder().decode(stdout).trim();
    if (path) Deno.symlinkSync(path, join(dir, name));
  }
  return dir;
}
