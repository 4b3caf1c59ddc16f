// Merlin's part, played by the compiler: it sees a source with exactly the paths and flags that the
// nearest .merlin gives.

import { assertEquals } from "@std/assert";
import { basename, dirname, join } from "@std/path";
import { statIfExists } from "../../lib/base/files.ts";
import { resolve } from "../../lib/base/path.ts";
import type { Box } from "../support/box.ts";

export function merlinCheck(box: Box, file: string) {
  let dir = dirname(box.path(file));
  while (!statIfExists(join(dir, ".merlin"))) {
    if (dir === box.root) throw new Error(`No .merlin serves ${file}`);
    dir = dirname(dir);
  }
  const paths = [], flags = [];
  for (const line of Deno.readTextFileSync(join(dir, ".merlin")).trimEnd().split("\n")) {
    const [, directive, rest] = /^(#|S|B|STDLIB|SUFFIX|FLG) (.*)$/.exec(line)!;
    if (directive === "B" || directive === "STDLIB") paths.push("-I", resolve(dir, rest));
    if (directive === "FLG") flags.push(rest);
  }
  // In a folder of its own, so that the compiler finds nothing beside it.
  const alone = Deno.makeTempDirSync({ dir: box.root });
  Deno.copyFileSync(box.path(file), join(alone, basename(file)));
  const script = `cd "$0" && exec ocamlc -nostdlib -i ${flags.join(" ")} "$@"`;
  return box.exec(["sh", "-c", script, alone, ...paths, basename(file)]);
}

export async function assertUnderstood(box: Box, files: string[]) {
  for (const file of files) {
    const { code, stderr } = await merlinCheck(box, file);
    assertEquals(code, 0, `${file}\n${stderr}`);
  }
}
