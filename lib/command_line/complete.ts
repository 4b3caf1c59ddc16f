import { listSources } from "../analysis/list_sources.ts";
import { DkError } from "../base/errors.ts";
import { statIfExists } from "../base/files.ts";
import { print } from "../base/log.ts";
import { Witness } from "../base/witness.ts";
import { shortestAlias } from "../ids/alias.ts";
import { loadProject } from "../project/load_project.ts";
import { makeSettings } from "./make_settings.ts";
import { type Option, OPTION_NAMES, OPTIONS } from "./options.ts";
import { hasAdhocCode, type Invocation, parseArguments } from "./parse_arguments.ts";
import { toolInLowerCase } from "./tool_choice.ts";
import { affects, TOOLS } from "./tools.ts";

type Candidate = [word: string, description?: string];

interface Answer {
  paths: "files" | "folders" | "none";
  candidates: Candidate[];
}

/** The project's scripts that start with `word`, by their full ids or else by their aliases. */
async function moduleIds({ options }: Invocation, word: string): Promise<Candidate[]> {
  const invocation = {
    options: { ...options, "env-url-base": undefined },
    args: [],
    takesOptions: true,
  };
  const settings = await makeSettings(invocation, new Witness());
  const project = await loadProject(settings.projectDir, settings);
  const paths = project.youDirs.filter((dir) => statIfExists(dir));
  const ids = listSources(project, { paths })
    .flatMap(({ id, kind }) => id && kind.implementation && !id.endsWith("__") ? [id] : []);
  return ids.map((id) => [id.startsWith(word) ? id : shortestAlias(id)]);
}

function firstSentence(help: string): string {
  return help.replace(/[.:] .*|\.$/, "").replaceAll("`", "");
}

function values({ value = "", choices = [] }: Option, prefix: string): Answer {
  const paths = value === "DIR" ? "folders" : /^(FILE|PATHS|URL)$/.test(value) ? "files" : "none";
  return { paths, candidates: choices.map((choice) => [prefix + choice]) };
}

function optionSpelled(word = ""): Option | undefined {
  return Object.entries(OPTIONS)
    .find(([name, { short }]) => word === `--${name}` || (short && word === `-${short}`))?.[1];
}

async function answer(earlier: string[], word: string): Promise<Answer> {
  const awaited = optionSpelled(earlier.at(-1));
  const awaitsValue = awaited?.value !== undefined && !awaited.optional;
  const invocation = await parseArguments(awaitsValue ? earlier.slice(0, -1) : earlier, {
    options: {},
    expand: () => Promise.resolve([]),
  });
  const { options, tool, entry, args, takesOptions } = invocation;
  if (takesOptions && awaitsValue) return values(awaited, "");
  if (takesOptions && word.startsWith("-")) {
    const [name, value] = word.split("=");
    if (value !== undefined) return values(optionSpelled(name) ?? { help: "" }, `${name}=`);
    const names = OPTION_NAMES.filter((name) => !tool || affects(name, tool.name));
    return {
      paths: "none",
      candidates: names.map((name) => [`--${name}`, firstSentence(OPTIONS[name].help)]),
    };
  }
  if (tool?.name === "gc") {
    return { paths: "none", candidates: args.length > 0 ? [] : [["clear"], ["report"]] };
  }
  const takes = TOOLS[tool?.name ?? "Run"];
  const candidates: Candidate[] = [];
  if (!tool && entry === undefined && takesOptions) {
    for (const [name, { help }] of Object.entries(TOOLS)) {
      if (name.startsWith("-")) continue;
      const lower = name.replace("Ml.", "").toLowerCase();
      const isLower = /^[a-z]/.test(word) && toolInLowerCase(lower);
      candidates.push([isLower ? lower : name, firstSentence(help)]);
    }
  }
  const wantsEntry = takes.entry !== undefined && entry === undefined && !hasAdhocCode(options);
  if (wantsEntry && /^(?![^A-Z])/.test(word)) {
    candidates.push(...await moduleIds(invocation, word).catch(() => []));
  }
  return { paths: wantsEntry || takes.args ? "files" : "none", candidates };
}

/** Prints what may stand for the last of `words`, in the form that the completion scripts read. */
export async function complete(words: string[]): Promise<number> {
  const word = words.at(-1) ?? "";
  const { paths, candidates } = await answer(words.slice(0, -1), word).catch((error): Answer => {
    if (error instanceof DkError) return { paths: "files", candidates: [] };
    throw error;
  });
  const lines = candidates.filter(([text]) => text.startsWith(word)).map((parts) =>
    parts.join("\t")
  );
  print([paths, ...new Set(lines), ""].join("\n"));
  return 0;
}
