// The folder of a release holds only finished files, and `SHA256SUMS` lists them all.

import { parseArgs } from "@std/cli/parse-args";
import { UsageError } from "../lib/base/errors.ts";
import { listIfExists, removeIfExists, writeAtomically } from "../lib/base/files.ts";
import { sha256File } from "../lib/base/hash.ts";
import { print } from "../lib/base/log.ts";
import { join, resolve } from "../lib/base/path.ts";

/** Reads `--out DIR` and the other words of a release script's command line. */
export function readArguments(args: string[], usage: string): { folder: string; words: string[] } {
  const { _, out } = parseArgs(args, {
    string: ["out", "_"],
    default: { out: "dist" },
    unknown(argument: string): void {
      if (argument.startsWith("-")) {
        throw new UsageError(`Unknown option "${argument}"`, { hint: usage });
      }
    },
  }) as { _: string[]; out: string };
  if (!out) throw new UsageError("--out needs a folder", { hint: usage });
  return { folder: resolve(out), words: _ };
}

/**
 * Lets `write` make a file in an empty folder, then moves it into the release and prints its path.
 * If `write` throws, the release stays as it was.
 */
export async function addToRelease(
  { folder, name }: { folder: string; name: string },
  write: (draft: string) => Promise<void>,
): Promise<void> {
  Deno.mkdirSync(folder, { recursive: true });
  const work = Deno.makeTempDirSync({ dir: folder, prefix: ".draft-" });
  try {
    await write(join(work, name));
    Deno.renameSync(join(work, name), join(folder, name));
  } finally {
    removeIfExists(work);
  }
  const lines = listIfExists(folder).filter((entry) => entry.isFile && entry.name.startsWith("dk-"))
    .map((file) => `${sha256File(join(folder, file.name))}  ${file.name}\n`);
  writeAtomically(join(folder, "SHA256SUMS"), lines.join(""));
  print(`${join(folder, name)}\n`);
}
