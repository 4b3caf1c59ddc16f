import { workingDirectory } from "../base/env.ts";
import { DkError, UsageError } from "../base/errors.ts";
import { listIfExists } from "../base/files.ts";
import { nearest } from "../base/nearest.ts";
import { basename, dirname, resolve } from "../base/path.ts";
import { sourceKindOf } from "../base/source_kinds.ts";
import { expandAlias } from "../ids/alias.ts";
import { loadProject } from "../project/load_project.ts";
import type { Entry, Settings } from "../workspace/settings.ts";
import { findPath } from "./find_path.ts";
import { TOOLS } from "./tools.ts";

const LOOKS_LIKE_ID = /^[A-Z][^\\/]*$/;
const TOOL_NAMES = Object.keys(TOOLS);

function isSource(name: string): boolean {
  return sourceKindOf(name.toLowerCase()) !== undefined;
}

/** The tool, or option, that a word which names no script was probably meant to be. */
function meantTool(typed: string): string | undefined {
  if (/^(help|version)$/i.test(typed)) return `--${typed.toLowerCase()}`;
  if (/^(init|exec)$/i.test(typed)) return nearest(`Ml.${typed}`, TOOL_NAMES) ?? `Ml.${typed}`;
  const [, library, name] = /^((?:StdStd|DkRun)_\w+\.)(.*)$/.exec(typed) ?? [];
  const guess = nearest(name ?? typed.replace(/^MlStd(_Std)?\./, "Ml."), TOOL_NAMES);
  return guess && (library ?? "") + guess;
}

async function projectHas(library: string, settings: Settings): Promise<boolean> {
  const { youDirs } = await loadProject(settings.projectDir, settings);
  return findPath(library, [...youDirs], settings.witness) !== undefined;
}

function similarFile(typed: string, pwd: string): string | undefined {
  const name = basename(typed);
  const names = listIfExists(dirname(resolve(pwd, typed))).map((entry) => entry.name);
  const guess = nearest(name, names.filter(isSource)) ??
    names.find((other) => other.toLowerCase() === `${name.toLowerCase()}.ml`);
  return guess && `Did you mean "${typed.slice(0, -name.length)}${guess}"?`;
}

/**
 * Makes sense of an entry that is neither a file nor an ordinary module id: it is an id that the
 * analysis will judge, a mistyped tool, or a missing script.
 *
 * @throws {DkError} Unless it is an id.
 */
export async function unusualEntry(
  typed: string,
  settings: Settings,
  options: { folder?: string; mayBeTool: boolean },
): Promise<Entry> {
  const id = expandAlias(typed);
  const library = id.split(".")[0]!;
  const isId = LOOKS_LIKE_ID.test(typed) && !isSource(typed) && /[._]/.test(id);
  if (isId && await projectHas(library, settings)) return { kind: "id", id };

  const similar = similarFile(typed, settings.pwd);
  const tool = options.mayBeTool && !similar ? meantTool(typed) : undefined;
  const namesTool = options.mayBeTool && !similar && /^(StdStd|DkRun)_/.test(id);
  if (tool || namesTool) {
    throw new UsageError(`Unknown tool "${typed}"`, {
      hint: tool ? `Did you mean "${tool}"?` : `The tools are ${TOOL_NAMES.join(", ")}`,
    });
  }
  if (isId && !similar && !options.folder) return { kind: "id", id };
  if (options.folder) {
    throw new DkError(`"${typed}" is a folder, not a script`, {
      hint: similar ?? "Name a file in it. To work in another project, give --project-dir",
    });
  }
  const folders = new Set(
    [settings.pwd, workingDirectory()].map((from) => dirname(resolve(from, typed))),
  );
  throw new DkError(`Cannot find the script "${typed}"`, {
    hint: similar ?? `dk looked in ${[...folders].join(" and ")}`,
  });
}
