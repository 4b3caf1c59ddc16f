// The table of tools, behind parsing, help, completions and docs/cli.md. A tool's code is a folder
// of lib/tools, which is loaded only when it runs.

import { resolve } from "../base/path.ts";
import type { Settings } from "../workspace/settings.ts";
import { type Given, OPTION_GROUPS, type OptionName } from "./options.ts";

/** What a tool's own settings are made from. */
export interface ToolInput {
  options: Given;
  /** The folder that relative paths start from. */
  pwd: string;
  /** How many of dk's arguments precede those of the script, and whether more could follow. */
  prefix?: { length: number; open: boolean };
}

/** A tool whose own settings are an `Own`. */
export interface Tool<Own = unknown> {
  /** Whether a script follows its name. With `paths`, several files or a folder may instead. */
  entry?: "required" | "optional" | "paths";
  /** `script`: all that follows goes to a program untouched. `words`: options may be among them. */
  args?: "script" | "words";
  usage: string;
  help: string;
  /** The options that affect it, beside those that affect every tool. */
  options: readonly OptionName[];
  /** `free` unless given. */
  buildActions?: Settings["buildActions"];
  /** Makes the tool's own settings, which `run` gets beside the shared ones. */
  settings?(input: ToolInput): Own;
  load(): Promise<{ run(settings: Settings, own: Own): Promise<number> }>;
}

/** Checks that a tool's function takes the settings that its entry makes. */
function tool<Own>(entry: Tool<Own>): Tool {
  return entry;
}

/** The path that an option gives for a file or folder that dk is to write. */
function outputPath({ options, pwd }: ToolInput, name: OptionName): string | undefined {
  return options[name] && resolve(pwd, options[name][0]!);
}

function buildMode({ options }: ToolInput): "Debug" | "ReleaseSmall" | "ReleaseWithDebugInfo" {
  return (options.optimize?.[0] ?? "Debug") as ReturnType<typeof buildMode>;
}

/** Tells whether the options ask for something that a warm run would skip. */
function needsFullRun(options: Given): boolean {
  const levels = [options["log-level"], options["tool-log-level"]];
  return levels.some((level) => level?.at(-1) === "DEBUG") ||
    Object.keys(options).some((name) =>
      /^(preclean|tool-debug-solver|sandbox|deny-.*|allow-(read|write|net|run|env))$/.test(name)
    );
}

const { installing, analysing, reading, building, compiling, grants } = OPTION_GROUPS;

const TABLE = {
  Run: tool({
    entry: "required",
    args: "script",
    usage: "ENTRY [ARG]...",
    help: "Run a script. This is the default tool.",
    options: [...compiling, ...grants, "backend", "watch"],
    settings: ({ options, prefix }) => ({
      watch: "watch" in options,
      warmPrefix: needsFullRun(options) ? undefined : prefix,
    }),
    load: () => import("../tools/run/run.ts"),
  }),
  REPL: tool({
    entry: "optional",
    args: "script",
    usage: "[ENTRY [ARG]...]",
    help: "Open an OCaml toplevel with a script, or the whole project, loaded.",
    options: [...compiling, ...grants],
    load: () => import("../tools/repl/repl.ts"),
  }),
  Exe: tool({
    entry: "required",
    usage: "ENTRY",
    help: "Write standalone executables for this and other systems into `target/`.",
    options: [...compiling, "optimize", "target", "static", "output"],
    settings: (input) => ({
      optimize: buildMode(input),
      targets: input.options.target ?? [],
      isStatic: "static" in input.options,
      output: outputPath(input, "output"),
    }),
    load: () => import("../tools/exe/exe.ts"),
  }),
  Image: tool({
    entry: "required",
    usage: "ENTRY",
    help: "Write a container image that Docker and Podman load into `target/`.",
    options: [...compiling, "optimize", "target", "output", "name"],
    settings: (input) => ({
      optimize: buildMode(input),
      targets: input.options.target ?? [],
      output: outputPath(input, "output"),
      name: input.options.name?.[0],
    }),
    load: () => import("../tools/image/image.ts"),
  }),
  Install: tool({
    entry: "optional",
    usage: "[ENTRY]",
    help: "Put a script into `$XDG_BIN_HOME` or `~/.local/bin` as a native command. Without " +
      "ENTRY, list the installed commands.",
    options: [...compiling, "optimize", "name"],
    settings: (input) => ({ optimize: buildMode(input), name: input.options.name?.[0] }),
    load: () => import("../tools/install/install.ts"),
  }),
  Uninstall: tool({
    args: "words",
    usage: "NAME...",
    help: "Remove commands that Install wrote.",
    options: [],
    load: () => import("../tools/install/uninstall.ts"),
  }),
  Embed: tool({
    entry: "required",
    usage: "ENTRY",
    help: "Write a C library, its header and a pkg-config file into `target/`.",
    options: [...compiling, "optimize", "output-bytecode-file"],
    settings: (input) => ({
      optimize: buildMode(input),
      outputBytecodeFile: outputPath(input, "output-bytecode-file"),
    }),
    load: () => import("../tools/embed/embed.ts"),
  }),
  SBOM: tool({
    entry: "optional",
    usage: "[ENTRY]",
    help: "Print the software bill of materials of a script or of the project.",
    buildActions: "confined or skipped",
    options: [...reading, "format", "target"],
    settings: ({ options }) => ({ format: options.format?.[0], targets: options.target ?? [] }),
    load: () => import("../tools/sbom/sbom.ts"),
  }),
  Check: tool({
    entry: "paths",
    args: "words",
    usage: "[ENTRY | PATH...]",
    help: "Type-check a script, some files and folders, or the project, and run nothing.",
    buildActions: "confined",
    options: [...compiling, "watch"],
    settings: ({ options }) => ({ watch: "watch" in options }),
    load: () => import("../tools/check/check.ts"),
  }),
  Fmt: tool({
    args: "words",
    usage: "[PATH]...",
    help: "Format the project, or some files and folders, with ocamlformat.",
    options: ["project-dir", "offline", "check"],
    settings: ({ options }) => ({ check: "check" in options }),
    load: () => import("../tools/fmt/fmt.ts"),
  }),
  Doc: tool({
    args: "words",
    usage: "[PATH]...",
    help: "Write the documentation of the project, or of some files and folders, into " +
      "`target/doc/`.",
    buildActions: "confined",
    options: [...analysing, ...building],
    load: () => import("../tools/doc/doc.ts"),
  }),
  // An option selects this tool, since a file in a checkout could shadow any other name.
  "--lsp": tool({
    usage: "",
    help: "Serve an editor, as a language server on standard input and output.",
    buildActions: "confined or skipped",
    options: [...installing, "you-dir", "sandbox", "lsp", "stdio"],
    load: () => import("../tools/lsp/lsp.ts"),
  }),
  Test: tool({
    args: "words",
    usage: "[PATH]...",
    help: "Run the tests in some files and folders, or in the project: `*_test.ml`, `test_*.ml`, " +
      "inline tests, and those of Dune. The status is 1 if one fails.",
    options: [
      ...compiling,
      ...grants,
      ...["backend", "watch", "format", "update", "filter", "timeout", "coverage"] as const,
    ],
    settings: ({ options }) => ({
      watch: "watch" in options,
      update: "update" in options,
      coverage: "coverage" in options,
      filter: options.filter?.[0],
      timeout: options.timeout?.[0],
      format: options.format?.[0],
    }),
    load: () => import("../tools/test/test.ts"),
  }),
  Graph: tool({
    entry: "required",
    usage: "ENTRY",
    help: "Show what a script depends on.",
    buildActions: "confined or skipped",
    options: [...reading, "format", "why", "target"],
    settings: ({ options }) => ({
      format: options.format?.[0],
      why: options.why?.[0],
      targets: options.target ?? [],
    }),
    load: () => import("../tools/graph/graph.ts"),
  }),
  Lock: tool({
    entry: "optional",
    usage: "[ENTRY]",
    help: "Update `dk.lock`, which pins Them libraries, the compiler and packages.",
    buildActions: "confined",
    options: analysing,
    load: () => import("../tools/lock/lock.ts"),
  }),
  Key: tool({
    usage: "",
    help: "Print the public key that signs this machine's shared cache entries.",
    options: [],
    load: () => import("../tools/key/key.ts"),
  }),
  "Ml.Init": tool({
    args: "words",
    usage: "[DIR]",
    help: "Make a project in DIR or the project directory: the wrappers `dk` and `dk.cmd`, " +
      "a copy of dk, `dkproject.jsonc`, ignore rules and a first script. Nothing is overwritten.",
    options: ["project-dir", "update"],
    settings: ({ options }) => ({ update: "update" in options }),
    load: () => import("../tools/init/init.ts"),
  }),
  "Ml.Exec": tool({
    args: "script",
    usage: "-- PROG [ARG]...",
    help: "Run a program in the environment of the project's OCaml toolchain. The Deno that " +
      "runs dk is on its `PATH` too.",
    buildActions: "confined",
    options: [...installing, "merlin"],
    load: () => import("../tools/exec/exec.ts"),
  }),
  gc: tool({
    args: "words",
    usage: "[clear | report]",
    help: "Free space in the data home. By default, drop what has been unused for 30 days. " +
      "`gc clear` drops all that dk can build or install again. `gc report` shows what takes " +
      "the space.",
    options: ["older-than", "max-size", "dry-run"],
    settings: ({ options }) => ({
      olderThan: options["older-than"]?.[0],
      maxSize: options["max-size"]?.[0],
      dryRun: "dry-run" in options,
    }),
    load: () => import("../tools/gc/gc.ts"),
  }),
};

/** A tool, by the name that is typed for it. */
export type ToolName = keyof typeof TABLE;

/** Every tool, in the order of the help. */
export const TOOLS: Readonly<Record<ToolName, Tool>> = TABLE;

/** The tools that an option affects, or `undefined` if it affects them all. */
export function toolsOf(option: OptionName): ToolName[] | undefined {
  const names = (Object.keys(TOOLS) as ToolName[])
    .filter((name) => TOOLS[name].options.includes(option));
  return names.length > 0 ? names : undefined;
}

/** Tells whether an option affects a tool. */
export function affects(option: OptionName, tool: ToolName): boolean {
  return toolsOf(option)?.includes(tool) ?? true;
}
