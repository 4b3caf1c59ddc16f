// bisect_ppx counts visits by byte offset in the compiled text, and names each file after its
// compilation unit. This adds up the counts of all tests, maps them to the user's own files, and
// has bisect-ppx-report render them.

import { concatBytes, toBinaryString } from "../../base/bytes.ts";
import { DkError } from "../../base/errors.ts";
import { listIfExists, removeIfExists, statIfExists } from "../../base/files.ts";
import { basename, dirname, isInside, relative, toSlashes } from "../../base/path.ts";
import { capture } from "../../base/process.ts";
import { sourceText } from "../../build/compile_task.ts";
import { displayPath } from "../../build/display_name.ts";
import type { LinkPlan } from "../../build/link_plan.ts";
import { findClient } from "../../toolchain/providers/client.ts";
import type { Toolchain } from "../../toolchain/toolchain.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { CompiledText } from "./text_changes.ts";

const REPORTER = "bisect-ppx-report";
const FORMAT = "BISECT-COVERAGE-4";

/** One file's record in a `.coverage` file. */
interface Counted {
  name: string;
  offsets: number[];
  counts: number[];
}

/** Reads a `.coverage` file, given as a binary string. One that is cut short gives nothing. */
function parseCounts(text: string): Counted[] {
  if (!text.startsWith(FORMAT)) return [];
  const word = / (\d+)/y;
  word.lastIndex = FORMAT.length;
  function number(): number {
    const digits = word.exec(text)?.[1];
    if (digits === undefined) throw new SyntaxError();
    return Number(digits);
  }
  function list<T>(item: () => T): T[] {
    const items = [];
    for (let count = number(); count > 0; count--) items.push(item());
    return items;
  }
  function name(): string {
    const length = number(), start = word.lastIndex + 1;
    return text.slice(start, word.lastIndex = start + length);
  }
  try {
    return list(() => ({ name: name(), offsets: list(number), counts: list(number) }));
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    return [];
  }
}

function formatCounts(files: readonly Counted[]): Uint8Array {
  const list = (numbers: number[]): string => [numbers.length, ...numbers].join(" ");
  const records = files.map(({ name, offsets, counts }) =>
    ` ${concatBytes([name]).length} ${name} ${list(offsets)} ${list(counts)}`
  );
  return concatBytes([`${FORMAT} ${files.length}`, ...records]);
}

/** The coverage counts of the project's files, summed over the tests. */
export class Coverage {
  /** For each of the user's files, the visits to each point by its offset in the compiled text. */
  readonly #files = new Map<string, { compiled: string; visits?: Map<number, number> }>();

  /** Reads the sources of some plans now, as `--update` may change them while tests run. */
  constructor(plans: readonly LinkPlan[]) {
    for (const unit of plans.flatMap(({ units }) => units)) {
      const { origin, implementation: source } = unit;
      if (origin !== "you" || !source?.path || this.#files.has(source.path)) continue;
      this.#files.set(source.path, { compiled: toBinaryString(sourceText(unit, source)) });
    }
  }

  /** Adds the counts that the program of `plan` has written into `scratch`. */
  add({ units }: LinkPlan, scratch: string): void {
    const byName = new Map(
      units.map((unit) => [toBinaryString(concatBytes([`${unit.name}.ml`])), unit]),
    );
    const records = listIfExists(scratch)
      .filter(({ name, isFile }) => isFile && name.endsWith(".coverage"))
      .flatMap(({ name }) => parseCounts(toBinaryString(Deno.readFileSync(`${scratch}/${name}`))));
    for (const { name, offsets, counts } of records) {
      const path = byName.get(basename(name))?.implementation?.path;
      const file = path === undefined ? undefined : this.#files.get(path);
      if (!file) continue;
      const visits = file.visits ??= new Map();
      offsets.forEach((at, i) => visits.set(at, (visits.get(at) ?? 0) + (counts[i] ?? 0)));
    }
  }

  /**
   * Writes the HTML report, and returns a summary line.
   *
   * @throws {DkError} If the reporter is missing or fails.
   */
  async report(workspace: Workspace, toolchain: Toolchain): Promise<string> {
    const { project } = workspace,
      paths = [...this.#files].flatMap(([path, { visits }]) => visits ? path : []).sort();
    if (paths.length === 0) return "Coverage: the tests use none of the project's modules\n";
    let base = Deno.realPathSync(project.dir);
    while (!paths.every((path) => isInside(base, path)) && dirname(base) !== base) {
      base = dirname(base);
    }
    const files = paths.map((path) => this.#inOwnFile(path, base));
    const data = `${workspace.makeFolder()}/all.coverage`, dir = `${project.dir}/target/coverage`;
    Deno.writeFileSync(data, formatCounts(files));
    const program = toolchain.program(REPORTER) ?? findClient(REPORTER), { env } = toolchain;
    if (!program) {
      throw new DkError(`Cannot find ${REPORTER}, which comes with the package bisect_ppx`, {
        hint: "Install that package again, with its programs",
      });
    }
    // An earlier report may have pages for files that are gone.
    if (statIfExists(`${dir}/coverage.css`)) removeIfExists(dir);
    const args = ["html", "-o", dir, "--title", "Coverage", data];
    const { success, stderr } = await capture({ program, args, env, cwd: base });
    if (!success) throw new DkError("Cannot write the coverage report", { output: stderr });
    const counts = files.flatMap((file) => file.counts), visited = counts.filter(Boolean).length;
    const share = counts.length > 0 ? Math.floor(1000 * visited / counts.length) / 10 : 100;
    return `Coverage: ${share}% (${visited} of ${counts.length} points); ` +
      `see ${displayPath(`${dir}/index.html`)}\n`;
  }

  #inOwnFile(path: string, base: string): Counted {
    const { compiled, visits } = this.#files.get(path)!;
    const text = new CompiledText(compiled, toBinaryString(Deno.readFileSync(path)));
    const points = [...visits!].flatMap(([at, count]) => {
      const offset = text.ownOffsetOf(at);
      return offset === undefined ? [] : { offset, count };
    });
    return {
      name: toSlashes(relative(base, path)),
      offsets: points.map(({ offset }) => offset),
      counts: points.map(({ count }) => count),
    };
  }
}
