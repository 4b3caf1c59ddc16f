import type { Warning } from "../../analysis/analysis.ts";
import { DkError, formatPlace, type Place } from "../../base/errors.ts";
import { log } from "../../base/log.ts";
import { displayPath } from "../../build/display_name.ts";

/** The first line of a message as the compiler would write it, for editors to jump to. */
function heading({ path, line = 1, column = 1 }: Place): string {
  const at = column - 1;
  return log.paint("bold", `File "${displayPath(path)}", line ${line}, characters ${at}-${at}:`);
}

/** One of dk's own errors in the compiler's format. */
function formatError({ place, location, message, output = "", hint }: DkError): string {
  const text = !location || (place && location === formatPlace(place))
    ? message
    : `${location}: ${message}`;
  return [
    output.trimEnd(),
    place && heading(place),
    `${log.paint("red", "Error")}: ${text.replaceAll("\n", "\n       ")}`,
    hint && `Hint: ${hint.replaceAll("\n", "\n      ")}`,
  ].filter(Boolean).join("\n") + "\n";
}

function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}

/** What a check has found so far. A message counts once, even if several programs share a file. */
export class CheckFindings {
  readonly #problems: Set<string> = new Set();
  readonly #warnings: Set<string> = new Set();
  readonly #refusals: DkError[] = [];

  /** Notes an error of the analysis. */
  problem(error: DkError): void {
    this.#problems.add(formatError(error));
  }

  /** Logs a warning of the analysis. */
  warn({ place, message }: Warning): void {
    this.warnOf(`${heading(place)}\n${log.paint("yellow", "Warning")}: ${message}`);
  }

  /** Logs the compiler's warnings about one source. */
  warnOf(text: string): void {
    if (!this.#warnings.has(text) && log.shows("WARNING")) log.line(text);
    this.#warnings.add(text);
  }

  /** Records a compile error. `system` is the system compiled for, if it is not the host. */
  refusal(error: DkError, system?: string): void {
    // Each compiler message starts with an unindented `File "..."` line.
    const blocks = (error.output ?? "").split(/^(?=(?:\W\[\d+m)?File ")/m)
      .filter((block) => !this.#refusals.some(({ output }) => output?.includes(block)));
    if (error.output && blocks.length === 0) return;
    const message = system ? `${error.message} for ${system}` : error.message;
    const { hint, place } = error;
    this.#refusals.push(new DkError(message, { output: blocks.join(""), hint, place }));
  }

  /** @throws {DkError} With all errors, if there are any, or on warnings if those are fatal. */
  conclude({ fatalWarnings }: { fatalWarnings: boolean }): void {
    const refusals = this.#refusals, { size } = this.#problems;
    if (size === 0 && refusals.length === 1) throw refusals[0];
    if (size + refusals.length === 0) {
      if (!fatalWarnings || this.#warnings.size === 0) return;
      const headings = [...this.#warnings].join("\n").match(/^\S*(Warning|Alert)/gm)?.length ?? 1;
      throw new DkError(`Found ${count(headings, "warning")}`, {
        hint: "--fatal-warnings makes each warning an error",
      });
    }
    const refused = refusals.map(({ message }) => message).join("; ");
    const found = count(size, "error");
    throw new DkError(
      !refused
        ? `Found ${found}`
        : size
        ? `${refused}, and found ${found} in other modules`
        : refused,
      {
        output: [...this.#problems, ...refusals.map(({ output }) => output)].join(""),
        hint: [...new Set(refusals.flatMap(({ hint }) => hint ?? []))].join("\n") || undefined,
      },
    );
  }
}
