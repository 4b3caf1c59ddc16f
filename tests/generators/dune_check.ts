import { assertEquals } from "@std/assert";
import type { Box } from "../support/box.ts";

export interface Comparison {
  /** dk's options and the entry. */
  dk: string[];
  args?: string[];
  /** The command that starts Dune. */
  dune?: string[];
  programs?: string[];
}

/** Exports a script, moves the export, and asserts that Dune's programs do as dk's did. */
export async function assertExportAgrees(box: Box, comparison: Comparison) {
  const { dk, args = [], dune = ["dune"], programs = ["main.bc", "main.exe"] } = comparison;
  const want = await box.dk(["-g", "dune", "--generator-dir", "../export", ...dk, ...args]);
  assertEquals(want.code, 0, want.stderr);
  const moved = `${Deno.makeTempDirSync({ dir: box.root })}/Zoë's 项目 #1 100%`;
  Deno.renameSync(`${box.root}/export`, moved);
  const env = { DUNE_CACHE: "disabled", XDG_CACHE_HOME: `${box.root}/cache` };
  for (const program of programs) {
    const command = [...dune, "exec", "--root", moved, `./${program}`, "--", ...args];
    const got = await box.exec(command, { env });
    assertEquals([got.code, got.stdout], [0, want.stdout], got.stderr);
  }
  return { moved, stdout: want.stdout };
}
