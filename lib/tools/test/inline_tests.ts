// ppx_inline_test runs a module's tests while the module is initialised, if the command line names
// their library. Here each file is a library of its own, so a program runs one file's tests only.
//
// ppx_expect finds a test's source in the folder where the process started, and edits it by the
// compiler's byte offsets. So the process starts in a scratch folder that holds the text as it was
// compiled, and moves to the file's folder before any of the user's code runs.

import type { Analysis, Source, Unit } from "../../analysis/analysis.ts";
import { toBinaryString } from "../../base/bytes.ts";
import { readIfExists, statIfExists } from "../../base/files.ts";
import { sha256 } from "../../base/hash.ts";
import { basename, dirname } from "../../base/path.ts";
import { compareVersions } from "../../base/versions.ts";
import { sourceText } from "../../build/compile_task.ts";
import { type LinkPlan, planLink, type PlanOptions } from "../../build/link_plan.ts";
import type { Rewriter, Toolchain } from "../../toolchain/toolchain.ts";
import type { TestFile } from "./find_tests.ts";

/**
 * The placeholder library name of all inline tests, until {@linkcode withOwnLibrary} replaces it.
 */
export const ANY_LIBRARY = "dk-tests";

/** A file that is created in the scratch folder once the whole module has run. */
const END_MARK = "ended";

const START_NAME = "DkRuntime_Std__Tests";

const RUNTIME = "ppx_inline_test.runtime-lib";

/** Before v0.17, the runtime reads the command line only if this package's C is linked natively. */
const OLD_RUNNER = "ppx_inline_test.runner.lib";

/** The OCaml that runs before and after the user's modules, for one version of the runtime. */
function glueFor(version: string): { start: string; end: string } {
  const init = compareVersions(version, "0.17") < 0
    ? ""
    : "let () = Result.iter_error failwith (Ppx_inline_test_lib.init (Array.to_list Sys.argv))";
  const inner = compareVersions(version, "0.16") < 0 ? ".Runtime" : "";
  return {
    // Hides the test runner's arguments from the user's code.
    start: `external set_argv : string array -> unit = "caml_sys_modify_argv"
${init}
let scratch = Sys.getcwd ()
let () = Sys.chdir (Sys.getenv "DK_TEST_FOLDER"); set_argv [| Sys.argv.(0) |]
`,
    end: `let () = close_out (open_out (Filename.concat ${START_NAME}.scratch "${END_MARK}"))
let () = Ppx_inline_test_lib${inner}.exit ()
`,
  };
}

function runtimeVersion({ packages }: Toolchain): string {
  return packages.closure([RUNTIME]).find(({ name }) => name === RUNTIME)!.version;
}

/** Tells whether a toolchain can run inline tests only as native code. */
export function needsNativeRunner(toolchain: Toolchain): boolean {
  return compareVersions(runtimeVersion(toolchain), "0.17") < 0;
}

function unitOf(name: string, text: string, uses: Source["uses"]): Unit {
  const implementation: Source = {
    label: `${name}.ml`,
    hash: sha256(text),
    size: text.length,
    body: () => new TextEncoder().encode(text),
    uses,
    packages: new Map([[RUNTIME, 0]]),
    rewriters: [],
    unknown: new Map(),
  };
  const hooks = { init: false, repl: false }, library = "DkRuntime_Std";
  return { id: name.replace("__", "."), library, origin: "generated", name, hooks, implementation };
}

/** A rewriter that puts the inline tests of a unit into a library of its own. */
export function withOwnLibrary(rewriter: Rewriter, { name }: Unit): Rewriter {
  const command = rewriter.command.map((word) => word === ANY_LIBRARY ? name : word);
  return { ...rewriter, command };
}

/** The plan of a program that runs the inline tests of an entry, and not its `__init`. */
export function planInlineTests(analysis: Analysis, options: PlanOptions): LinkPlan {
  const { toolchain } = analysis, isOld = needsNativeRunner(toolchain), own = options.entry!;
  const packages = [...options.packages ?? [], isOld ? OLD_RUNNER : RUNTIME];
  const plan = planLink(analysis, { ...options, hook: "none", packages });
  // The builder could fall back on the `asScript` form unnoticed, and that has other byte offsets.
  const entry = own.implementation!.asScript
    ? { ...own, implementation: { ...own.implementation!, asScript: undefined } }
    : own;
  const glue = glueFor(runtimeVersion(toolchain)), start = unitOf(START_NAME, glue.start, []);
  const end = unitOf(`${START_NAME}_end`, glue.end, [{ unit: start, line: 0 }]);
  const units = [start, ...plan.units.map((unit) => unit === own ? entry : unit), end];
  return { ...plan, entry, units, linksAll: plan.linksAll || isOld };
}

/** One run of a file's inline tests, in a scratch folder. */
export class InlineRun {
  readonly args: string[];
  readonly env: Record<string, string>;
  readonly #scratch: string;
  readonly #source: string;
  readonly #compiled: Uint8Array;

  constructor({ path, matching }: TestFile, { entry, scratch }: { entry: Unit; scratch: string }) {
    this.#scratch = scratch;
    this.#source = `${scratch}/${basename(entry.implementation!.label)}`;
    this.#compiled = sourceText(entry, entry.implementation!);
    Deno.writeFileSync(this.#source, this.#compiled);
    // Expect tests are skipped unless `TESTING_FRAMEWORK` is set when their runtime starts.
    this.env = { DK_TEST_FOLDER: dirname(path), TESTING_FRAMEWORK: "inline-test" };
    this.args = [
      ...["inline-test-runner", entry.name, "-no-color", "-show-counts"],
      // With "-" for a diff program, corrections are only written to a file.
      ...["-diff-cmd", "-"],
      ...matching === undefined ? [] : ["-matching", matching],
    ];
  }

  /** Whether the module ran to its end, so that the exit status is that of its tests. */
  get hasEnded(): boolean {
    return statIfExists(`${this.#scratch}/${END_MARK}`) !== undefined;
  }

  /** The compiled text and ppx_expect's correction of it, as binary strings, if they differ. */
  get correction(): { compiled: string; corrected: string } | undefined {
    const path = `${this.#source}.corrected`;
    // A sandboxed test can write here, and must not make dk read another file through a link.
    const bytes = statIfExists(path) && Deno.lstatSync(path).isFile && readIfExists(path);
    const compiled = toBinaryString(this.#compiled), corrected = bytes && toBinaryString(bytes);
    return corrected && corrected !== compiled ? { compiled, corrected } : undefined;
  }
}

/** Splits the runner's count of the tests that passed from the rest of its standard error. */
export function withoutCount(stderr: string): { text: string; ranNone: boolean } {
  const count = /^(\d+) tests ran, \d+ test_modules ran\n/m;
  return { text: stderr.replace(count, ""), ranNone: count.exec(stderr)?.[1] === "0" };
}
