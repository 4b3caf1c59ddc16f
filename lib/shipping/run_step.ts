import { DkError } from "../base/errors.ts";
import { capture, type Command, type Finished } from "../base/process.ts";

/** Runs a step of a build. If it fails, throws a `DkError` with its output and the `problem`. */
export async function runStep(command: Command, problem: string): Promise<Finished> {
  const result = await capture(command);
  if (!result.success) throw new DkError(problem, { output: result.stdout + result.stderr });
  return result;
}

/**
 * Like `Promise.all`, but waits for every step before it throws, so that none is still running when
 * the caller removes their folder.
 */
export async function allSteps<T>(steps: Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(steps);
  return await Promise.all(steps);
}

/** Resolves to the `DkError` that `step` rejects with, instead of throwing it. */
export function orError<T>(step: Promise<T>): Promise<T | DkError> {
  return step.catch((error) => error instanceof DkError ? error : Promise.reject(error));
}
