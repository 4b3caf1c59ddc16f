// Links one test, runs it, and judges it by its status and its output.

import { fromBinaryString, toBinaryString } from "../../base/bytes.ts";
import { readIfExists, statIfExists } from "../../base/files.ts";
import { dirname } from "../../base/path.ts";
import { rewriteFile } from "../../base/rewrite_file.ts";
import { displayPath } from "../../build/display_name.ts";
import { linkProgram } from "../../build/link.ts";
import type { ProgramStart } from "../../launch/launch.ts";
import type { Sandbox } from "../../launch/sandbox/confine.ts";
import { launchOf } from "../../workspace/launch_of.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { asMistake, type PlannedTest } from "./build_tests.ts";
import { InlineRun, withoutCount } from "./inline_tests.ts";
import { type TestResult, unbuilt } from "./result.ts";
import { type Ended, MAX_OUTPUT_BYTES, runTestProcess } from "./test_process.ts";

/** How tests are run. */
export interface RunOptions {
  /** In seconds; 0 for none. */
  timeout: number;
  update: boolean;
  /** An empty folder for this test alone, which it may write to. */
  scratch: string;
  /** Tells whether a signal has ended the whole run. */
  isOver(): boolean;
}

/** Keeps OUnit's logs out of the tree, and makes Alcotest show every failure. */
const FRAMEWORK_ENV = {
  ALCOTEST_SHOW_ERRORS: "true",
  OUNIT_CACHE_FILENAME: "none",
  OUNIT_OUTPUT_FILE: "none",
};

/** A file whose content differs from what a test produced. Both texts are binary strings. */
interface Mismatch {
  readonly path: string;
  readonly now: string;
  readonly wanted: string;
  /** Why the test fails. */
  readonly failure: string;
}

function decoded(bytes: Uint8Array): string {
  return new TextDecoder().decode(bytes);
}

function section(heading: string, text: string): string {
  return text === "" ? "" : `${heading}:\n${text}${text.endsWith("\n") ? "" : "\n"}`;
}

async function startOf(
  workspace: Workspace,
  { file, builder, plan }: PlannedTest,
  { scratch, inline }: { scratch: string; inline?: InlineRun },
): Promise<ProgramStart> {
  const { settings, engine, sandbox: own } = workspace, { packages } = plan;
  const program = await linkProgram(builder, plan);
  const env = { ...FRAMEWORK_ENV, BISECT_FILE: `${scratch}/bisect`, ...inline?.env };
  const sandbox: Sandbox | undefined = own && {
    ...own,
    script: (command, needs) => own.script(command, { ...needs, write: [scratch] }),
  };
  const scriptEnv = { ...env, ...settings.scriptEnv };
  const launch = launchOf({ settings: { ...settings, scriptEnv }, engine, sandbox }, program, {
    argv0: file.name,
  });
  // Alcotest has no variable for where its logs go, which is otherwise `_build` beside the test.
  const args = inline?.args ?? (packages.some(({ name }) => name === "alcotest.engine") &&
      packages.every(({ name }) => !name.startsWith("ounit"))
    ? ["-o", scratch]
    : []);
  return { launch: { ...launch, cwd: inline ? scratch : dirname(file.path) }, args };
}

function abnormalEnd({ stoppedFor, signal }: Ended, timeout: number): string | undefined {
  if (stoppedFor === "time") return `did not end within ${timeout} s (see --timeout)`;
  if (stoppedFor === "output") return `wrote more than ${MAX_OUTPUT_BYTES / 2 ** 20} MiB`;
  return signal ? `was ended by ${signal}` : undefined;
}

function outputMismatch(workspace: Workspace, path: string, stdout: Uint8Array): Mismatch[] {
  workspace.witness.source(path);
  const expected = statIfExists(path)?.isFile && readIfExists(path);
  if (!expected) return [];
  // On Windows, both git and OCaml's text channels may have turned LF into CRLF.
  const [now, wanted] = [expected, stdout].map(toBinaryString)
    .map((text) => Deno.build.os === "windows" ? text.replaceAll("\r\n", "\n") : text);
  const failure = `did not print what ${displayPath(path)} holds`;
  return now === wanted ? [] : [{ path, now: now!, wanted: wanted!, failure }];
}

/** The correction that expect tests ask for. Its `path` is empty if it cannot be applied. */
async function expectMismatch(path: string, inline?: InlineRun): Promise<Mismatch[]> {
  const correction = inline?.correction;
  if (!correction) return [];
  const { compiled, corrected } = correction, now = toBinaryString(Deno.readFileSync(path));
  const { CompiledText } = await import("./text_changes.ts");
  const wanted = new CompiledText(compiled, now).corrected(corrected);
  const failure = "printed something else than its expect tests hold";
  if (wanted !== undefined) return [{ path, now, wanted, failure }];
  const why = "; dk cannot update a line that has a directive, or has changed since";
  return [{ path: "", now: compiled, wanted: corrected, failure: failure + why }];
}

async function diffOf({ path, now, wanted }: Mismatch): Promise<string> {
  const { unifiedDiff } = await import("./text_changes.ts");
  return unifiedDiff(now, wanted, [path ? displayPath(path) : "expected", "actual"]);
}

function accept({ sandbox }: Workspace, { path, wanted }: Mismatch): void {
  // Through a link, a sandboxed test could write to any file of the user's.
  rewriteFile(path, fromBinaryString(wanted), { followsLink: !sandbox });
}

async function judge(
  workspace: Workspace,
  { file, plan }: PlannedTest,
  { ended, inline, timeout, update }: RunOptions & { ended: Ended; inline?: InlineRun },
): Promise<Omit<TestResult, "seconds"> | undefined> {
  const { name, path, matching } = file, { label } = plan.entry!.implementation!;
  const { text: stderr, ranNone } = withoutCount(decoded(ended.stderr));
  const hasEnded = !inline || inline.hasEnded;
  const status = ended.code === 0 ? undefined : `exited with status ${ended.code}`;
  const ending = abnormalEnd(ended, timeout) ??
    (hasEnded
      ? status && (inline ? "has inline tests that fail" : status)
      : `${status ?? "exited"} before its inline tests were summed up`);
  if (!ending && ranNone && matching !== undefined) return;

  // The output of a test that failed, or that ran in part, must never become the expected one.
  const comparesOutput = !ending && matching === undefined;
  const expected = `${path.replace(/\.ml$/, "")}.expected`;
  const all = [
    ...await expectMismatch(path, inline),
    ...comparesOutput ? outputMismatch(workspace, expected, ended.stdout) : [],
  ];
  const accepted = all.filter((mismatch) => update && mismatch.path !== "");
  for (const mismatch of accepted) accept(workspace, mismatch);
  const left = all.filter((mismatch) => !accepted.includes(mismatch));
  const updated = accepted.map((mismatch) => displayPath(mismatch.path));
  const failure = ending ?? left[0]?.failure;
  if (!failure) return { name, details: "", updated };
  const isInDiff = left.some((mismatch) => mismatch.path === expected);
  const details = [
    section("standard output", isInDiff ? "" : decoded(ended.stdout)),
    section("standard error", stderr.replaceAll(`File "${label}"`, () => `File "${name}"`)),
    ...await Promise.all(left.map(diffOf)),
  ].join("");
  return { name, failure, details, updated };
}

/** Runs a test. There is no result after a signal, or if `--filter` matches none of its tests. */
export async function runTest(
  workspace: Workspace,
  test: PlannedTest,
  options: RunOptions,
): Promise<TestResult | undefined> {
  const { file, plan } = test, { scratch, timeout } = options;
  try {
    const entry = plan.entry!;
    const inline = file.hasInlineTests ? new InlineRun(file, { entry, scratch }) : undefined;
    const start = await startOf(workspace, test, { scratch, inline }), startedAt = Date.now();
    if (options.isOver()) return;
    const ended = await runTestProcess(start, timeout), seconds = (Date.now() - startedAt) / 1000;
    const result = await judge(workspace, test, { ...options, ended, inline });
    return result && { ...result, seconds };
  } catch (error) {
    return unbuilt(file.name, [asMistake(error)]);
  }
}
