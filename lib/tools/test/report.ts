// What a run of tests prints: text for people, or JUnit's XML for CI.

import { log } from "../../base/log.ts";
import type { TestResult } from "./result.ts";

/** The most characters of one failure that are shown. A longer one loses its middle. */
const MAX_DETAILS = 40_000;

/** What XML 1.0 cannot hold even as a reference, and the colours of a terminal. */
// deno-lint-ignore no-control-regex
const NOT_XML = /\x1b\[[\d;]*m|[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/g;

function shortened(details: string): string {
  if (details.length <= MAX_DETAILS) return details;
  const half = MAX_DETAILS / 2, gap = `[${details.length - MAX_DETAILS} characters left out]`;
  return `${details.slice(0, half)}\n${gap}\n${details.slice(-half)}`.toWellFormed();
}

/** A failed test with its output, or nothing for one that passed. */
export function formatFailure({ name, failure, details }: TestResult): string {
  if (failure === undefined) return "";
  const label = Deno.stdout.isTerminal() ? log.paint("red", "FAIL") : "FAIL";
  const indented = shortened(details).trimEnd().replace(/^(?=.)/gm, "  ");
  return `${label} ${name} ${failure}\n${indented && `${indented}\n`}\n`;
}

/** The last line of a run. */
export function formatSummary(results: readonly TestResult[], seconds: number): string {
  const failed = results.filter(({ failure }) => failure !== undefined).length;
  const updated = results.flatMap(({ updated }) => updated ?? []).length;
  const counts = [
    `${results.length - failed} passed`,
    `${failed} failed`,
    ...updated > 0 ? [`${updated} ${updated === 1 ? "file" : "files"} updated`] : [],
  ];
  return `${counts.join(", ")} (${seconds.toFixed(1)} s)\n`;
}

function escaped(text: string, special: RegExp): string {
  return text.replace(NOT_XML, (found) => found.length > 1 ? "" : "\ufffd")
    .replace(special, (character) => `&#${character.charCodeAt(0)};`);
}

function attributes(values: Record<string, string | number>): string {
  return Object.entries(values)
    .map(([name, value]) => ` ${name}="${escaped(String(value), /[<>&"\t\n\r]/g)}"`).join("");
}

/** The results in JUnit's XML, with one test case for each. */
export function formatJunit(results: readonly TestResult[], seconds: number): string {
  const cases = results.map(({ name, failure, details, seconds }) => {
    const own = attributes({ name, classname: name, file: name, time: seconds.toFixed(3) });
    if (failure === undefined) return `    <testcase${own}/>\n`;
    const text = escaped(shortened(details), /[<>&\r]/g);
    const element = `<failure${attributes({ message: failure })}>${text}</failure>`;
    return `    <testcase${own}>\n      ${element}\n    </testcase>\n`;
  });
  const totals = attributes({
    name: "dk",
    tests: results.length,
    failures: results.filter(({ failure }) => failure !== undefined).length,
    errors: 0,
    time: seconds.toFixed(3),
  });
  return `<?xml version="1.0" encoding="UTF-8"?>\n<testsuites${totals}>\n` +
    `  <testsuite${totals}>\n${cases.join("")}  </testsuite>\n</testsuites>\n`;
}
