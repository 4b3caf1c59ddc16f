// The table of options, behind parsing, help, the man page, completions and docs/cli.md. Each tool
// lists those that affect it in tools.ts; one that no tool lists affects them all.

/** An option of the command line. */
export interface Option {
  short?: string;
  /** What help calls its value. An option without one is a flag. */
  value?: string;
  /** Whether the value may be left out. It is then given only as `--name=value`. */
  optional?: true;
  choices?: readonly string[];
  /** Whether it may be given a value more than once. */
  repeats?: true;
  /** The environment variable that is used when the option is absent. */
  env?: string;
  /**
   * Whether the original dk has it. Only these options can be abbreviated, so that a new option
   * never makes an abbreviation ambiguous.
   */
  original?: true;
  help: string;
}

const original = true, repeats = true, optional = true;
const LEVELS = ["ERROR", "WARNING", "INFO", "DEBUG"];
const FORMATS = ["auto", "pager", "groff", "plain"];

function allow(value: string, what: string): Option {
  const help = `Let the script ${what}. Implies \`--sandbox\`.`;
  return { value, optional, repeats, help };
}

function deny(value: string, what: string): Option {
  return { value, optional, repeats, help: `Forbid dk and the script to ${what}.` };
}

/** The options by their long names, under the headings of the help. */
// deno-fmt-ignore
export const SECTIONS = {
  "Adhoc code": {
    "struct": { short: "S", value: "STRUCTURE", repeats, original,
      help: "Add definitions, as they would stand in an `.ml` file, to the adhoc module." },
    "struct-url": { short: "s", value: "URL", repeats, original,
      help: "Like `--struct`, with the code at a URL or in a file." },
    "expr-unit": { short: "U", value: "EXPRESSION", repeats, original,
      help: "Add an expression of type `unit` to the adhoc module." },
    "expr-unit-url": { short: "u", value: "URL", repeats, original,
      help: "Like `--expr-unit`, with the code at a URL or in a file." },
  },
  "Project options": {
    "project-dir": { value: "DIR", env: "DKCODER_PROJECT_DIR", original,
      help: "The project directory. The default is the working directory, which for the " +
        "wrappers `./dk` and `dk.cmd` is their own folder." },
    "you-dir": { value: "DIR", repeats, original,
      help: "A folder of the project that holds libraries of scripts. Takes the place of " +
        "`sources.you` in `dkproject.jsonc`, whose default is `src`." },
    "offline": { help: "Download nothing." },
    "locked": {
      help: "Fail on any difference from `dk.lock`. `Lock` then only checks that it is current." },
  },
  "Compiler options": {
    "backend": { value: "BACKEND", choices: ["auto", "bytecode", "native"],
      help: "How to compile. `auto`, the default, starts with bytecode and moves an unchanged " +
        "script to native code once its runs have cost more than that build would." },
    "preclean": { original,
      help: "Compile everything again, reusing no earlier result." },
    "explain": { help: "Say why each compile and link task runs." },
    "fatal-warnings": {
      help: "Fail if the compiler warns of anything in your own sources, also in an earlier run." },
    "watch": { help: "Start again whenever a source changes." },
  },
  "Generator options": {
    "generator": { short: "g", value: "GENERATOR", choices: ["dune", "dune-ide"], original,
      help: "Which build files to write beside dk's own build: a Dune project that needs no dk, " +
        "or files for editors. The default is `dune-ide`, unless the project has a " +
        "`dune-project` of its own." },
    "generator-dir": { value: "DIR",
      help: "Where `--generator=dune` writes its project." },
    "fixed-length-modules": { value: "BOOL", choices: ["true", "false"], original,
      help: "Whether the modules of an exported Dune project get names of at most 32 " +
        "characters. The default is `true`." },
    "recompile-project-name": { value: "NAME", original,
      help: "The name of the project in generated files." },
  },
  "Output options": {
    "optimize": { short: "O", value: "BUILDMODE", original,
      choices: ["Debug", "ReleaseSmall", "ReleaseWithDebugInfo"],
      help: "The build mode. `Debug`, the default, keeps debug symbols and backtraces; " +
        "`ReleaseSmall` drops both, and unused code; `ReleaseWithDebugInfo` is optimised for " +
        "size but keeps the symbols. No mode drops a safety check." },
    "target": { value: "ABI", repeats,
      help: "A system to build for, such as `linux_arm64`, or `all`. The default is every " +
        "target that the script's packages allow. Graph and SBOM describe the program for one, " +
        "by default this machine." },
    "static": {
      help: "Link the C library into this machine's executable, so that it runs on any Linux " +
        "with the same processor." },
    "output": { value: "FILE",
      help: "Write the one target's executable or image to FILE. The default target is then " +
        "this machine." },
    "name": { value: "NAME",
      help: "The name of the installed command, or of the image and perhaps its tag. The " +
        "default is the script's." },
    "output-bytecode-file": { value: "FILE",
      help: "Write the script's bytecode to FILE." },
    "format": { value: "FORMAT",
      help: "For SBOM, `cyclonedx` (the default) or `spdx`. For Graph, `tree` (the default), " +
        "`dot` or `json`. For Test, `text` (the default) or `junit`." },
    "check": {
      help: "Change no file. List those that Fmt would change, and exit with 1 if there are any." },
    "why": { value: "NAME",
      help: "Show how the script comes to need a module or package." },
  },
  "Test options": {
    "update": {
      help: "For Test, write what tests print into their `.expected` files and `[%expect]` " +
        "blocks. For Ml.Init, replace the project's wrappers and its copy of dk with this dk's." },
    "filter": { value: "TEXT",
      help: "Run only the tests whose path holds TEXT, and the inline tests whose name does." },
    "timeout": { value: "SECONDS",
      help: "End a test that runs for longer. The default is 120, and 0 means no limit." },
    "coverage": { help: "Measure what the tests reach, and write a report to `target/coverage/`." },
  },
  "Security options": {
    "sandbox": {
      help: "Confine the script and its build: no files, network, programs or variables but " +
        "those that an `--allow-` option grants." },
    "allow-read": allow("PATHS", "read these files and folders, or all"),
    "allow-write": allow("PATHS", "write these files and folders, or all"),
    "allow-net": allow("HOSTS", "use the network. A list is refused, as it cannot be enforced"),
    "allow-run": allow("PROGRAMS", "start these programs, or all"),
    "allow-env": allow("NAMES", "see these environment variables, or all"),
    "deny-read": deny("PATHS", "read these files and folders, or any"),
    "deny-write": deny("PATHS", "write these files and folders, or any"),
    "deny-net": deny("HOSTS", "use the network"),
    "deny-run": deny("PROGRAMS", "start these programs, or any"),
    "deny-env": deny("NAMES", "see these environment variables, or any"),
    "allow-import": { value: "HOSTS", optional, repeats,
      help: "Let `-s` and `-u` fetch code from these hosts, or from all." },
    "allow-insecure-http": { help: "Let dk fetch over plain http." },
  },
  "Shared cache options": {
    "remote-cache": { value: "URL",
      help: "Take build results from an HTTP cache in Bazel's layout." },
    "remote-cache-write": { help: "Also put new results there." },
    "trusted-key": { value: "KEY", repeats,
      help: "Accept entries signed with this public key, which `dk Key` prints." },
  },
  "Garbage collection options": {
    "older-than": { value: "AGE",
      help: "Drop what has been unused for this long, such as `12h`, `7d` or `2w`." },
    "max-size": { value: "SIZE",
      help: "Then drop the least recently used until at most SIZE is left, such as `500M` or `2G`." },
    "dry-run": { short: "n", help: "Say what would be dropped, and drop nothing." },
  },
  "Common options": {
    "data-home": { value: "DIR", env: "DKCODER_DATA_HOME", original,
      help: "Where dk keeps compilers and build results. Relative to `--pwd`." },
    "pwd": { value: "DIR", env: "DKCODER_PWD", original,
      help: "The folder from which dk was started, if that is not the working directory. " +
        "Relative paths on the command line are looked for there first." },
    "executable-name": { value: "NAME", env: "DKCODER_ARG0", original,
      help: "What help and usage errors call dk." },
    "log-level": { short: "l", value: "LEVEL", choices: LEVELS, repeats, original,
      help: "How much dk says. The default is `INFO`, and the last one given counts." },
    "quiet": { short: "q", original, help: "Say nothing but errors, whatever the log levels." },
    "color": { value: "WHEN", choices: ["auto", "always", "never"], original,
      help: "Whether messages have colour. `auto` means on a terminal, unless `NO_COLOR` is set." },
    "tty": { value: "BOOL", env: "DKCODER_TTY", original,
      choices: ["auto", "0", "disable", "false", "1", "enable", "true"],
      help: "Whether to behave as on a terminal, with progress lines and colour." },
    "help": { short: "h", value: "FMT", optional, choices: FORMATS, original,
      help: "Show this help, or after a tool's name that tool's. `auto` uses a pager on a " +
        "terminal, unless `TERM` is `dumb` or unset." },
    "man-format": { value: "FMT", choices: FORMATS, original,
      help: "Show the help in this format." },
    "version": { original, help: "Show the version." },
    "lsp": { help: "Start the language server." },
    "stdio": { help: "Use standard input and output, as the language server always does. Some " +
      "editors add this option." },
    "completions": { value: "SHELL", choices: ["bash", "zsh", "fish"],
      help: "Print the script that completes dk's command line in a shell." },
  },
  "Advanced options": {
    "tool-log-level": { value: "LEVEL", choices: LEVELS, repeats, original,
      help: "The log level from the moment the tool starts. The last one given counts." },
    "tool-debug-solver": { original,
      help: "Log what each module name resolves to." },
    "env-url-base": { value: "URL", env: "DKTOOL_ENV_URL_BASE", original,
      help: "The URL or folder that holds `stdexport-<abi>.zip`, from which a tool of version " +
        "`Env` installs its compiler and libraries." },
    "dump-config": { original,
      help: "Print the settings that the command line, the environment and the project give, " +
        "as JSON, and run nothing." },
    "merlin": {
      help: "Bring the project's files for editors up to date before the program starts." },
  },
} satisfies Record<string, Record<string, Option>>;

type KeysOfEach<T> = T extends unknown ? keyof T : never;

/** The long name of an option, without its dashes. */
export type OptionName = KeysOfEach<(typeof SECTIONS)[keyof typeof SECTIONS]>;

/** Every option by its long name. */
export const OPTIONS: Record<OptionName, Option> = Object.assign({}, ...Object.values(SECTIONS));

/** The long names, in the order of the help. */
export const OPTION_NAMES = Object.keys(OPTIONS) as OptionName[];

/** The values of each option that was given, in order. A flag's value is empty. */
export type Given = Partial<Record<OptionName, string[]>>;

function namesIn<Section extends object>(section: Section): (keyof Section)[] {
  return Object.keys(section) as (keyof Section)[];
}

const installing: OptionName[] = ["project-dir", "offline", "allow-insecure-http", "env-url-base"];
const analysing: OptionName[] = [...installing, "you-dir", "locked", "tool-debug-solver"];
const reading: OptionName[] = [...analysing, ...namesIn(SECTIONS["Adhoc code"]), "allow-import"];
const building: OptionName[] = [
  "preclean",
  "explain",
  "fatal-warnings",
  "sandbox",
  ...namesIn(SECTIONS["Shared cache options"]),
];
const grants: OptionName[] = ["allow-read", "allow-write", "allow-net", "allow-run", "allow-env"];

/** The options that go with each kind of work. */
export const OPTION_GROUPS = {
  /** Finding the project and its compiler. */
  installing,
  /** `installing`, plus analysing scripts. */
  analysing,
  /** `analysing`, plus reading adhoc code. */
  reading,
  /** Compiling alone, without the groups above. */
  building,
  /** All of the above, and writing build files. */
  compiling: [...reading, ...building, ...namesIn(SECTIONS["Generator options"])],
  /** What a confined script may do. */
  grants,
};
