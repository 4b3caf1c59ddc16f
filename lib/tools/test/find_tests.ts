import { MAX_SOURCE_BYTES } from "../../analysis/limits.ts";
import { listSources } from "../../analysis/list_sources.ts";
import { scan } from "../../analysis/syntax/scanner.ts";
import { readTextIfExists } from "../../base/files.ts";
import { basename, toSlashes } from "../../base/path.ts";
import { displayPath } from "../../build/display_name.ts";
import type { Workspace } from "../../workspace/workspace.ts";

const TEST_NAME = /^[Tt]est_[^.]+\.ml$|^[^.]+_test\.ml$/;
const INLINE_TEST = /^%(test|test_unit|test_module|expect_test)$/;

/** A file that is run as a test, in a process of its own. */
export interface TestFile {
  /** Absolute, with links resolved. */
  readonly path: string;
  /** What reports call it: its path from the working directory. */
  readonly name: string;
  /** Whether the whole file is a test, as opposed to a project module that has inline tests. */
  readonly isScript: boolean;
  readonly hasInlineTests: boolean;
  /** Whether it may choose its own compiler, and so cannot be built with the others. */
  readonly pinsCompiler: boolean;
  /** If only some of its inline tests are wanted, the text that their names must contain. */
  readonly matching?: string;
}

function hasInlineTests(text: string): boolean {
  // The cheap regular expression rules out most files. The scanner then skips comments and strings.
  return /%\s*(expect_)?test/.test(text) &&
    scan(text, { signature: false, watched: new Set() }).syntax.some((s) => INLINE_TEST.test(s));
}

/**
 * The test files under some absolute paths, or else in the project. A file that `paths` names is a
 * test whatever it is called.
 *
 * @throws {DkError} If one of the paths does not exist.
 */
export function findTests(
  { project, witness }: Workspace,
  { paths, filter = "" }: { paths?: readonly string[]; filter?: string },
): TestFile[] {
  const found = new Map<string, TestFile>();
  for (const { path, kind } of listSources(project, { paths, witness })) {
    if (kind.extension !== "ml") continue;
    const isReadable = witness.mayRead(path) && witness.file(path).size <= MAX_SOURCE_BYTES;
    const text = isReadable ? readTextIfExists(path)?.replace(/^\ufeff/, "") ?? "" : "";
    const isInline = hasInlineTests(text), name = toSlashes(displayPath(path));
    const isScript = TEST_NAME.test(basename(path)) || (!isInline && !!paths?.includes(path));
    const isWhollyWanted = name.includes(filter);
    if (!isScript && !isInline) continue;
    if (!isWhollyWanted && !(isInline && text.includes(filter))) continue;
    const real = witness.realPath(path);
    if (found.has(real)) continue;
    found.set(real, {
      path: real,
      name,
      isScript,
      hasInlineTests: isInline,
      pinsCompiler: /\[@@@dk\b[^}]*\bocaml\s*=/.test(text),
      matching: isWhollyWanted ? undefined : filter,
    });
  }
  return [...found.values()];
}
