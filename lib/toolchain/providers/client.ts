// Runs the package clients that fetch for dk: apt, micromamba or conda, and opam.

import { getEnv } from "../../base/env.ts";
import { DkError } from "../../base/errors.ts";
import { log } from "../../base/log.ts";
import { capture, type Command, type Finished } from "../../base/process.ts";
import { requireNet } from "../../policy/ask.ts";
import { findProgram, foldersOf } from "../compiler.ts";
import type { ToolchainRequest } from "../request.ts";

const LINES_SHOWN = 25;

/** A provider could not supply something. Another provider may. */
export class Unavailable extends DkError {
  /** Set if the package exists, but only for compilers that meet this constraint. */
  needsCompiler?: string;
  /** What the user can do, to be shown even beside the reasons of other providers. */
  advice?: string;
}

/** The path of the first of some programs that is on `PATH`. */
export function findClient(...names: string[]): string | undefined {
  const folders = foldersOf(getEnv("PATH"));
  return names.map((name) => findProgram(name, folders)).find(Boolean);
}

/** Throws unless dk may download `what`. */
export function permitDownload(what: string, request: ToolchainRequest): void {
  if (request.offline) {
    throw new DkError(`Cannot install ${what}, because --offline forbids downloads`, {
      hint: "Run once without --offline",
    });
  }
  requireNet(`to install ${what}`);
}

/** Does some work while a terminal shows what `step` gives and the time that it has taken. */
export async function showingProgress<T>(step: () => string, work: () => Promise<T>): Promise<T> {
  const start = Date.now();
  const show = (): void => log.progress(`${step()} (${Math.round((Date.now() - start) / 1000)} s)`);
  const ticker = setInterval(show, 250);
  try {
    show();
    return await work();
  } finally {
    clearInterval(ticker);
    log.clearProgress();
  }
}

/** Runs a client to its end, showing the `step`. */
export function attempt(step: string, command: Command): Promise<Finished> {
  return showingProgress(() => step, () => capture(command));
}

/** The error for a step that failed, with the end of what the client said. */
export function failureOf(step: string, { code, stdout, stderr }: Finished): Unavailable {
  const output = (stderr.trim() || stdout.trim()).split("\n").slice(-LINES_SHOWN).join("\n");
  return new Unavailable(`${step} failed with status ${code}`, {
    output,
    hint: "Check the network and the free disk space, and try again",
  });
}

/** Like {@linkcode attempt}, but gives standard output or throws {@linkcode Unavailable}. */
export async function insist(step: string, command: Command): Promise<string> {
  const finished = await attempt(step, command);
  if (!finished.success) throw failureOf(step, finished);
  return finished.stdout;
}
