import { VERSION } from "../base/version.ts";
import { OPTION_NAMES, type OptionName, OPTIONS, SECTIONS } from "./options.ts";
import type { Block, Page } from "./page.ts";
import { DIALECTS } from "./tool_choice.ts";
import { affects, type ToolName, TOOLS, toolsOf } from "./tools.ts";

type Section = Page["sections"][number];

const ARGUMENTS: Section = ["Arguments", [
  "ENTRY is a file, such as `hello.ml`, or a module id, such as `AcmeShop_Std.Cart.Sum` for " +
  "`src/AcmeShop_Std/Cart/Sum.ml`. An id may leave out the `Std` parts on the right of its " +
  "library: `AcmeShop.Main` is `AcmeShop_Std.Main`, and `Our.ReadMe` is `OurStd_Std.ReadMe`.",
  "`-` takes the script from standard input. An `https` URL takes it from there, under the same " +
  "policy as `-s`.",
  "Every tool but `SBOM` can be written in lower case, and `Ml.Init` and `Ml.Exec` as `init` and " +
  "`exec`. A file or module runs in a tool's place if it has such a name, or one of `Test`, " +
  "`Fmt`, `Doc`, `Image`, `Install` and `Uninstall`.",
  "Options come before the entry, on either side of the tool's name, and one `--` may end them. " +
  "Everything after the entry goes to the script untouched. A tool that runs no script takes " +
  "options after the entry too. An option that does not affect the tool is an error.",
  "A value is written `--name=value`, `--name value`, `-Xvalue` or `-X value`. One that starts " +
  "with a dash, or that is shown in brackets below, needs the first form. The options in the " +
  "manual of the original dk can be shortened to any unambiguous prefix.",
]];

const VERSIONS: Section = ["Tool versions", [
  "A tool's full id is `StdStd_<version>.<tool>`, so `Run` is short for `StdStd_Std.Run`. " +
  "A name that ends in `Quiet`, such as `RunQuiet`, implies `-l ERROR`. The versions are:",
  {
    terms: [
      ["Std", `The newest behaviour, that of ${DIALECTS.at(-1)}.`],
      [
        "V<major>_<minor>",
        `The behaviour of a release of the original dk: ${DIALECTS.join(", ")}. Scripts see it ` +
        "in `Tr1Version`. Up to 2.2, `Run` takes the subcommands `run`, `repl` and `sbom`, a " +
        "`--` right after the entry is dropped unless one came before it, and the script gets " +
        "`DKCODER_RUN_VERSION`.",
      ],
      ["Env", "Take the compiler and libraries from the archive at `--env-url-base`."],
    ],
  },
  "The older ids `DkRun_V<major>_<minor>.Run`, `DkRun_Project.Run` and `DkRun_Env.Run` work too. " +
  "The last two behave as 2.2.",
]];

/** What precedes the options of a section. */
const INTRODUCTIONS: Partial<Record<string, Block[]>> = {
  "Adhoc code": [
    "These options take the place of ENTRY, and make the module `ZzZz_Zz.Adhoc`, which can use " +
    "the project's libraries. Its arguments follow `--`.",
    { lines: [`dk -S 'let greet = print_endline' -U 'greet Sys.argv.(1)' Run -- hello`] },
    "The order is every `-S`, then every `-s`, `-U` and `-u`, each from left to right. The " +
    "expressions run after the `__init` that the definitions may have.",
    "dk lays the code out anew, with ocamlformat if that is installed, so that indentation, tabs " +
    "and line ends never cost a build. Errors point into the code as it was typed; warnings and " +
    "backtraces count the lines of the new layout.",
  ],
  "Security options": [
    "A list is separated by commas, and two commas stand for one. With no list, the option " +
    "covers everything of its kind.",
  ],
  "Garbage collection options": [
    "`dk gc` deletes only what dk wrote, and compacts the traces. What it drops is built or " +
    "installed again on demand. The signing key, the REPL's history and the wrappers' Deno stay. " +
    "Use is judged by access times; on a file system without them, by when a file was made.",
    "It never waits. While a build runs, it drops nothing. While a script runs, it keeps that " +
    "program, all toolchains and all assets. Where it cannot see processes, as on Windows, it " +
    "keeps those that were used in the last day.",
  ],
};

const RESPONSE_FILES: Section = ["Response files", [
  "Before the entry, `@FILE` stands for the terms in FILE. They are separated by white space; " +
  "single quotes keep it inside a term, and there are no escape characters. The file is UTF-8 " +
  "or UTF-16, in either byte order, with or without a byte order mark.",
  "A response file may name others, which are also looked for beside it. The limits are 32 " +
  "levels, 10,000 inclusions and 16 MiB in all.",
]];

const DATA_HOME: Section = ["Data home", [
  "Without `--data-home`, the first of these that applies is the data home. dk writes only to " +
  "its folder `dk-1`.",
  {
    terms: [
      ["$DKCODER_DATA_HOME", "If that is set."],
      [".z-dk/tools", "If `CI` is `true`."],
      ["/opt/diskuv/$XDG_DATA_HOME/dkcoder", "On Unix, if `/opt/diskuv/$XDG_DATA_HOME` exists."],
      ["/opt/diskuv/$HOME/.local/share/dkcoder", "On Unix, if `/opt/diskuv/$HOME` exists."],
      ["/opt/diskuv/usr/share/dkcoder", "On Unix, if it exists."],
      ["$XDG_DATA_HOME/dkcoder", "If `XDG_DATA_HOME` is set."],
      ["$HOME/.local/share/dkcoder", "On Unix, if `HOME` is set."],
      ["<LocalAppData>\\Programs\\DkCoder", "On Windows, with the folder from the registry."],
    ],
  },
]];

const COMPLETION: Section = ["Shell completion", [
  "Tab completes options, their values, tools, files and the project's module ids. Put the line " +
  "for your shell in its start-up file (in zsh, after `compinit`):",
  {
    lines: [
      `eval "$(dk --completions=bash)"`,
      `eval "$(dk --completions=zsh)"`,
      "dk --completions=fish | source",
    ],
  },
]];

const EXIT_STATUS: Section = ["Exit status", [
  "When a script runs, its status is dk's, and is 128+n after signal n. dk's own are:",
  {
    terms: [
      ["0", "Success."],
      ["123", "A problem that dk reports on standard error, such as a compile error."],
      ["124", "A command line that dk cannot understand."],
      ["125", "A bug in dk. Only this one shows a stack."],
    ],
  },
]];

const OTHER_VARIABLES: [string, string][] = [
  ["NO_COLOR", "If it is set, `--color=auto` gives no colour."],
  ["MANPAGER, PAGER", "The program that shows the help. The default is `less`, then `more`."],
  ["DKCODER_OPAM_REPOSITORY", "The URL or folder from which dk's own opam root installs packages."],
  ["DKCODER_ALLOW_OPAM", "With `1`, opam may build packages that dk would otherwise ask about."],
  [
    "DKCODER_CALLER_PWD",
    "Given to scripts, beside `DKCODER_PWD`. By it, a dk that a script starts knows that the " +
    "`DKCODER_` variables were not meant for it: it takes relative paths from its own working " +
    "directory, and takes that for the project if it has `dkproject.jsonc` or `src`.",
  ],
];

function describe(name: OptionName, withTools: boolean): [string, string] {
  const { short, value, optional, choices, repeats, help } = OPTIONS[name], tools = toolsOf(name);
  const long = `--${name}${!value ? "" : optional ? `[=${value}]` : `=${value}`}`;
  const unexplained = choices?.some((choice) => !help.includes(`\`${choice}\``));
  const sentences = [
    help,
    unexplained && `${value} is one of ${choices?.map((choice) => `\`${choice}\``).join(", ")}.`,
    repeats && !choices && "Repeatable.",
    withTools && tools && `For ${tools.join(", ")}.`,
  ];
  const brief = short && `-${short}${value && !optional ? ` ${value}` : ""}, `;
  return [(brief ?? "") + long, sentences.filter(Boolean).join(" ")];
}

function optionSections(tool?: ToolName): Section[] {
  return Object.entries(SECTIONS).flatMap(([title, options]): Section[] => {
    const terms = (Object.keys(options) as OptionName[])
      .filter((name) => !tool || affects(name, tool))
      .map((name) => describe(name, !tool));
    return terms.length > 0 ? [[title, [...INTRODUCTIONS[title] ?? [], { terms }]]] : [];
  });
}

/** The whole manual, for a dk that is called `name`. */
export function manual(name: string): Page {
  const forms = ["ENTRY [ARG]...", "TOOL [ENTRY] [ARG]...", "gc [ARG]..."];
  const tools = Object.entries(TOOLS)
    .map(([tool, { usage, help }]): [string, string] => [`${tool} ${usage}`.trim(), help]);
  const variables = OPTION_NAMES.flatMap((option): [string, string][] => {
    const { env } = OPTIONS[option];
    return env ? [[env, `Stands in for \`--${option}\`.`]] : [];
  });
  return {
    name,
    summary: "run OCaml scripts with no build files",
    version: VERSION,
    sections: [
      ["Synopsis", [{ lines: forms.map((form) => `${name} [OPTION]... ${form}`) }]],
      ARGUMENTS,
      ["Tools", [{ terms: tools }]],
      VERSIONS,
      ...optionSections(),
      RESPONSE_FILES,
      DATA_HOME,
      COMPLETION,
      EXIT_STATUS,
      ["Environment", [{ terms: [...variables, ...OTHER_VARIABLES] }]],
    ],
  };
}

/** The page of one tool, with the options that affect it. */
export function toolManual(name: string, tool: ToolName): Page {
  const { usage, help } = TOOLS[tool];
  return {
    name: `${name} ${tool}`,
    summary: help.replace(/[.:] .*|\.$/, "").replace(/^./, (letter) => letter.toLowerCase()),
    version: VERSION,
    sections: [
      ["Synopsis", [{ lines: [`${name} ${tool} [OPTION]... ${usage}`.trim()] }]],
      ["Description", [help]],
      ...optionSections(tool),
      ["See also", [`\`${name} --help\` has the whole manual.`]],
    ],
  };
}
