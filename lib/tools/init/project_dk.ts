// A project's wrapper scripts must start the same dk in every clone, so they must not depend on any
// path that exists only on this machine.

import { DkError } from "../../base/errors.ts";
import { readTextIfExists, statIfExists, writeAtomically } from "../../base/files.ts";
import { log } from "../../base/log.ts";
import { FORM } from "../../base/own_code.ts";
import { isInside, join, relative, toSlashes } from "../../base/path.ts";
import { VERSION } from "../../base/version.ts";
import { ownLauncher } from "../../launch/warm_run.ts";
import { ownBundle } from "./bundle.ts";
import { isWrapper, wrappersFor } from "./wrappers.ts";

/** Where a project keeps its dk. The wrappers know this path too. */
export const BUNDLE = ".dk/dk.js";
const WRAPPERS = ["dk", "dk.cmd"] as const;

/** Writes a file of the project unless it exists. */
export type Write = (name: string, text: string, mode?: number) => void;

/**
 * The dk that the wrappers in `dir` should start, and the bundle to write there, if they need one.
 */
async function thisDk(dir: string): Promise<{ launcher: string; bundle?: string }> {
  const own = ownLauncher();
  if (FORM === "served") return { launcher: own };
  // A dk inside the project, such as a git submodule, moves with it.
  const real = statIfExists(dir) ? Deno.realPathSync(dir) : dir;
  if (isInside(real, own)) return { launcher: toSlashes(relative(real, own)) };
  // A machine with a compiled dk may have no Deno, so the wrappers name the executable. Where that
  // is missing, they fall back on the bundle.
  return { launcher: FORM === "compiled" ? own : BUNDLE, bundle: await ownBundle() };
}

function hasName(path: string): boolean {
  try {
    return Boolean(Deno.lstatSync(path));
  } catch {
    return false;
  }
}

/** Gives a project the wrappers that it lacks, and the dk that they start. */
export async function addDk(dir: string, write: Write): Promise<void> {
  if (WRAPPERS.every((name) => hasName(join(dir, name)))) {
    return WRAPPERS.forEach((name) => log.info(`Kept ${name}`));
  }
  const { launcher, bundle } = await thisDk(dir).catch((error) => {
    if (!(error instanceof DkError)) throw error;
    log.warn(
      `${[error.message, error.output].filter(Boolean).join(": ")}\nThe wrappers name this ` +
        'machine\'s dk until you run "dk Ml.Init --update", so a clone elsewhere will not run',
    );
    return { launcher: ownLauncher(), bundle: undefined };
  });
  if (bundle) write(BUNDLE, bundle);
  const wrappers = wrappersFor(launcher);
  write("dk", wrappers.dk, 0o755);
  write("dk.cmd", wrappers["dk.cmd"]);
}

/**
 * Replaces a project's bundle and wrappers with those of the running dk.
 *
 * @throws {DkError} If the project has no wrapper, or this dk cannot be bundled. Nothing has then
 * been changed.
 */
export async function updateDk(dir: string): Promise<void> {
  const read = (name: string): string | undefined => readTextIfExists(join(dir, name));
  const ours = WRAPPERS.filter((name) => isWrapper(read(name) ?? ""));
  if (ours.length === 0) {
    throw new DkError(`"${dir}" has no wrapper of this dk to update`, {
      hint: 'Name the project\'s folder, or make a project with "dk Ml.Init"',
    });
  }
  if (ownLauncher() === join(Deno.realPathSync(dir), BUNDLE)) {
    throw new DkError("A project's own dk cannot update itself", {
      hint:
        'Run "dk Ml.Init --update" with the dk that the project should get, not with its wrapper',
    });
  }
  const { launcher, bundle } = await thisDk(dir);
  if (launcher === "cli.ts") throw new DkError(`"${dir}" is dk's own folder, not a project`);
  function replace(name: string, text: string, mode?: number): void {
    const isCurrent = read(name) === text;
    if (!isCurrent) writeAtomically(join(dir, name), text, { mode });
    log.info(isCurrent ? `${name} is up to date` : `Updated ${name} to dk ${VERSION}`);
  }
  if (bundle) replace(BUNDLE, bundle);
  else if (hasName(join(dir, BUNDLE))) log.info(`${BUNDLE} is no longer used, and may be removed`);
  const wrappers = wrappersFor(launcher);
  for (const name of WRAPPERS) {
    if (ours.includes(name)) replace(name, wrappers[name], name === "dk" ? 0o755 : undefined);
    else if (hasName(join(dir, name))) log.info(`Kept ${name}, which dk did not write`);
  }
}
