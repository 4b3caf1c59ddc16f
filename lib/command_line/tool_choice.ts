// Which tool a word of the command line names, and which version of the original dk it asks for.

import { DkError } from "../base/errors.ts";
import { expandAlias } from "../ids/alias.ts";
import { type ToolName, TOOLS } from "./tools.ts";

/** The versions of the original dk that a tool id can name. The last is `Std`. */
export const DIALECTS = ["0.2", "0.3", "0.4", "1.0", "1.1", "2.0", "2.1", "2.2", "2.3", "2.4"];

/** Tools that the original dk ships as scripts, so that they may also follow `Run`. */
const SCRIPT_TOOLS = new Map<string, ToolName>([
  ["MlStd_Std.Init", "Ml.Init"],
  ["DkStd_Std.Project.Init", "Ml.Init"],
  ["MlStd_Std.Exec", "Ml.Exec"],
  ["DkDev_Std.Exec", "Ml.Exec"],
]);

/** The reserved names of tools. For any other, a user's script of that name takes precedence. */
const RESERVED =
  /^(gc|MlStd_Std\.(Init|Exec)|(StdStd|DkRun)_\w+\.(Run|REPL|Exe|Embed|SBOM|Check|Graph|Lock|Key)(Quiet)?)$/;

const TOOL_ID = /^(StdStd|DkRun)_(\w+)\.([A-Z]\w*?)(Quiet)?$/;

/** A tool, with the version and the log level that its id asks for. */
export interface ToolChoice {
  name: ToolName;
  id: string;
  dialect: { major: number; minor: number };
  /** Whether the version is `Env`. */
  env: boolean;
  /** Whether the id ends in `Quiet`, which stands for `-l ERROR`. */
  quiet: boolean;
}

/** The tool that runs when none is named. */
export const DEFAULT_TOOL: ToolChoice = {
  name: "Run",
  id: "StdStd_Std.Run",
  dialect: { major: 2, minor: 4 },
  env: false,
  quiet: false,
};

/** Tells whether a dialect is 2.2 or older, when `Run` had subcommands and needed `--`. */
export function isOldDialect({ major, minor }: ToolChoice["dialect"]): boolean {
  return major < 2 || (major === 2 && minor <= 2);
}

function dialectOf(id: string, family: string, version: string): ToolChoice["dialect"] {
  const unnumbered = family === "StdStd" ? ["Std", "Env"] : ["Project", "Env"];
  if (unnumbered.includes(version)) {
    return family === "StdStd" ? DEFAULT_TOOL.dialect : { major: 2, minor: 2 };
  }
  const [, major, minor] = /^V(\d+)_(\d+)$/.exec(version) ?? [];
  if (DIALECTS.includes(`${major}.${minor}`)) return { major: Number(major), minor: Number(minor) };
  const known = [...unnumbered, ...DIALECTS.map((number) => `V${number.replace(".", "_")}`)];
  throw new DkError(`Unknown tool version "${version}" in "${id}"`, {
    hint: `The versions are ${known.join(", ")}`,
  });
}

/** Tells whether a word that names a tool would name a file or module instead, if there were one. */
export function givesWayToScript(word: string): boolean {
  return !RESERVED.test(expandAlias(word));
}

/**
 * The tool that a word names in lower case. SBOM has no such name: it is used in untrusted
 * checkouts, where a file of that name would run in its place.
 */
export function toolInLowerCase(word: string): ToolChoice | undefined {
  const name = Object.keys(TOOLS).find((name) => name.replace("Ml.", "").toLowerCase() === word);
  return name === undefined || name === "SBOM" ? undefined : chooseTool(name);
}

/**
 * The tool that a word of the command line names, if it names one.
 *
 * @throws {DkError} If it is a tool's id with a version that dk does not have.
 */
export function chooseTool(word: string): ToolChoice | undefined {
  if (word === "gc") return { ...DEFAULT_TOOL, name: "gc", id: "gc" };
  const id = expandAlias(word);
  const script = SCRIPT_TOOLS.get(id);
  if (script) return { ...DEFAULT_TOOL, name: script, id };
  const [, family, version, name, quiet] = TOOL_ID.exec(id) ?? [];
  if (!family || !version || !name || !Object.hasOwn(TOOLS, name)) return;
  return {
    name: name as ToolName,
    id: `${family}_${version}.${name}`,
    dialect: dialectOf(id, family, version),
    env: version === "Env",
    quiet: quiet !== undefined,
  };
}
