import type { DkError } from "../../base/errors.ts";

/** How one test ended. */
export interface TestResult {
  readonly name: string;
  /** Why it failed, as the end of a sentence about it. Absent if it passed. */
  readonly failure?: string;
  /** What to show of a failure: output, diffs and the compiler's messages. */
  readonly details: string;
  readonly seconds: number;
  /** The files that `--update` has rewritten for it. */
  readonly updated?: readonly string[];
}

/** The result of a test that could not be built. */
export function unbuilt(name: string, errors: readonly DkError[]): TestResult {
  const texts = errors.map(({ output, location, message, hint }) =>
    [output?.trimEnd(), `${location ? `${location}: ` : ""}${message}`, hint && `hint: ${hint}`]
      .filter(Boolean).join("\n")
  );
  return { name, failure: "cannot be built", details: `${texts.join("\n")}\n`, seconds: 0 };
}
