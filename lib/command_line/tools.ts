import { DkError } from "../base/errors.ts";
import { expandAlias } from "../ids/alias.ts";

/** A tool, by the name that is typed for it. */
export type ToolName =
  | "Run"
  | "REPL"
  | "Exe"
  | "Embed"
  | "SBOM"
  | "Check"
  | "Graph"
  | "Lock"
  | "Key"
  | "Ml.Init"
  | "Ml.Exec"
  | "gc";

/** What a tool takes after its name, and what help says about it. */
export interface Tool {
  /** Whether a script follows. */
  entry?: "required" | "optional";
  /** `script`: all that follows goes to a program untouched. `words`: options may be among them. */
  args?: "script" | "words";
  usage: string;
  help: string;
}

/** Every tool, in the order of the help. */
export const TOOLS: Record<ToolName, Tool> = {
  Run: {
    entry: "required",
    args: "script",
    usage: "ENTRY [ARG]...",
    help: "Run a script. This is the default tool.",
  },
  REPL: {
    entry: "optional",
    args: "script",
    usage: "[ENTRY [ARG]...]",
    help: "Open an OCaml toplevel with a script, or the whole project, loaded.",
  },
  Exe: {
    entry: "required",
    usage: "ENTRY",
    help: "Write standalone executables for this and other systems into `target/`.",
  },
  Embed: {
    entry: "required",
    usage: "ENTRY",
    help: "Write a C library, its header and a pkg-config file into `target/`.",
  },
  SBOM: {
    entry: "optional",
    usage: "[ENTRY]",
    help: "Print the software bill of materials of a script or of the project.",
  },
  Check: {
    entry: "optional",
    usage: "[ENTRY]",
    help: "Type-check a script or the project, and run nothing.",
  },
  Graph: { entry: "required", usage: "ENTRY", help: "Show what a script depends on." },
  Lock: {
    entry: "optional",
    usage: "[ENTRY]",
    help: "Update `dk.lock`, which pins Them libraries, the compiler and packages.",
  },
  Key: { usage: "", help: "Print the public key that signs this machine's shared cache entries." },
  "Ml.Init": {
    args: "words",
    usage: "[DIR]",
    help: "Make a project in DIR or the project directory: the wrappers `dk` and `dk.cmd`, " +
      "`dkproject.jsonc`, ignore rules and a first script. Nothing is overwritten.",
  },
  "Ml.Exec": {
    args: "script",
    usage: "-- PROG [ARG]...",
    help: "Run a program in the environment of the project's OCaml toolchain. The Deno that " +
      "runs dk is on its `PATH` too.",
  },
  gc: {
    args: "words",
    usage: "[clear | report]",
    help: "Free space in the data home. By default, drop what has been unused for 30 days. " +
      "`gc clear` drops all that dk can build or install again. `gc report` shows what takes " +
      "the space.",
  },
};

/** The versions of the original dk that a tool id can name. The last is `Std`. */
export const DIALECTS = ["0.2", "0.3", "0.4", "1.0", "1.1", "2.0", "2.1", "2.2", "2.3", "2.4"];

/** Tools that the original ships as scripts, so that they may also follow `Run`. */
const SCRIPT_TOOLS = new Map<string, ToolName>([
  ["MlStd_Std.Init", "Ml.Init"],
  ["DkStd_Std.Project.Init", "Ml.Init"],
  ["MlStd_Std.Exec", "Ml.Exec"],
  ["DkDev_Std.Exec", "Ml.Exec"],
]);

const TOOL_ID = /^(StdStd|DkRun)_(\w+)\.([A-Z]\w*?)(Quiet)?$/;

/** A tool with the version and manner that its id asks for. */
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
