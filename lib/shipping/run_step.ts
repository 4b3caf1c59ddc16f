import { DkError } from "../base/errors.ts";
import { capture, type Command, type Finished } from "../base/process.ts";

/** Runs a step of a build. If it fails, throws a `DkError` with its output and the `problem`. */
export async function runStep(command: Command, problem: string): Promise<Finished> {
  const result = await capture(command);
  if (!result.success) throw new DkError(problem, { output: result.stdout + result.stderr });
  return result;
}

/** Like `Promise.all`, but nothing still runs, in a folder about to go, when it throws. */
export async function allSteps<T>(steps: Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(steps);
  return await Promise.all(steps);
}

/** Gives a `DkError` as the result of a step that would throw it. */
export function orError<T>(step: Promise<T>): Promise<T | DkError> {
  return step.catch((error) => error instanceof DkError ? error : Promise.reject(error));
}
