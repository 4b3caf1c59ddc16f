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
  /** Advice for the user, which is shown even when other providers have failed too. */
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

/** Runs `work` while a terminal shows the text that `step` returns and the elapsed time. */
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

/** Runs a package client to completion, with `step` as the progress message. */
export function attempt(step: string, command: Command): Promise<Finished> {
  return showingProgress(() => step, () => capture(command));
}

/** The error for a failed step, with the last lines of the client's output. */
export function failureOf(step: string, { code, stdout, stderr }: Finished): Unavailable {
  const output = (stderr.trim() || stdout.trim()).split("\n").slice(-LINES_SHOWN).join("\n");
  return new Unavailable(`${step} failed with status ${code}`, {
    output,
    hint: "Check the network and the free disk space, and try again",
  });
}

/** Like {@linkcode attempt}, but returns standard output or throws {@linkcode Unavailable}. */
export async function insist(step: string, command: Command): Promise<string> {
  const finished = await attempt(step, command);
  if (!finished.success) throw failureOf(step, finished);
  return finished.stdout;
}
