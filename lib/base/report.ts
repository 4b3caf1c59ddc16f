import { DkError, UsageError } from "./errors.ts";
import { log } from "./log.ts";

const OS_ERROR = /\(os error \d+\)/;
const FULL_DISK = /No space left on device|[Qq]uota exceeded|not enough space on the disk/;

/** Turns a refusal by Deno or by the operating system into a problem that the user can fix. */
export function asDkError(error: unknown): DkError | undefined {
  if (error instanceof DkError) return error;
  if (error instanceof Deno.errors.NotCapable) {
    return new DkError(error.message, {
      hint: "Grant dk this permission, or drop the --deny flag that withholds it",
    });
  }
  if (error instanceof Deno.errors.InvalidData && error.message.endsWith("is not valid UTF-8")) {
    return new DkError(error.message, {
      hint: "dk cannot build from a path in another encoding; rename that folder or file",
    });
  }
  if (error instanceof Error && OS_ERROR.test(error.message)) {
    return new DkError(error.message, {
      hint: "Check that the path exists and that you may use it; --data-home moves dk's own files",
    });
  }
}

/** Prints an error and returns its exit status: 123, 124 for usage, or 125 for a bug. */
export function report(error: unknown): number {
  const label = log.paint("red", "error");
  const problem = asDkError(error);
  if (!problem) {
    const stack = error instanceof Error ? error.stack : String(error);
    log.line(`${label}: This is a bug in dk; please report it with the text below\n${stack}`);
    return 125;
  }
  if (problem.output) log.line(problem.output);
  log.line(`${label}: ${problem.location ? `${problem.location}: ` : ""}${problem.message}`);
  // Any step can fail on a full disk, and then the error's own hint would mislead.
  const hint = FULL_DISK.test(problem.message + problem.output)
    ? 'Free some disk space; "dk gc clear" empties the caches of dk'
    : problem.hint;
  if (hint) log.line(`${log.paint("cyan", "hint")}: ${hint.replaceAll("\n", "\n      ")}`);
  return problem instanceof UsageError ? 124 : 123;
}
