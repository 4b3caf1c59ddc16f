import { Buffer } from "node:buffer";
import { MAX_SOURCE_BYTES } from "../../analysis/limits.ts";
import { DkError } from "../../base/errors.ts";
import { log } from "../../base/log.ts";
import type { Command } from "../../base/process.ts";

/** What error messages say about a generator. */
export interface GeneratorName {
  path: string;
  /** Says what the generator could not do, if it was confined. */
  confinedHint?: string;
}

/**
 * Runs a generator with no standard input and dk's own standard error, and gives what it prints.
 *
 * @throws {DkError} If it fails, or prints more than a source may hold.
 */
export async function captureModule(
  { program, ...command }: Command,
  { path, confinedHint }: GeneratorName,
): Promise<Uint8Array> {
  log.clearProgress();
  const streams = { stdin: "null", stdout: "piped", stderr: "inherit" } as const;
  const child = new Deno.Command(program, { ...command, ...streams }).spawn();
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of child.stdout) {
    chunks.push(chunk);
    if ((size += chunk.length) <= MAX_SOURCE_BYTES) continue;
    try {
      child.kill("SIGKILL");
    } catch {
      // It has ended by itself.
    }
    break;
  }
  const { success, code, signal } = await child.status;
  if (size > MAX_SOURCE_BYTES) {
    throw new DkError(`The generator prints more than the limit of ${MAX_SOURCE_BYTES >> 20} MiB`, {
      location: { path },
      hint: "Split the module, or keep data in the library's assets__ folder",
    });
  }
  if (success) return Buffer.concat(chunks);
  throw new DkError(`The generator ended with ${signal ?? `status ${code}`}`, {
    location: { path },
    hint: confinedHint ?? "Its own messages are above. Name it as the script to run it by itself",
  });
}
