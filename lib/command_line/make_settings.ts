import { defaultDataHome } from "../base/data_home.ts";
import { getEnv, workingDirectory } from "../base/env.ts";
import { DkError, UsageError } from "../base/errors.ts";
import { statIfExists } from "../base/files.ts";
import { resolve } from "../base/path.ts";
import type { Witness } from "../base/witness.ts";
import { expandAlias, isDottedName } from "../ids/alias.ts";
import type { Access, Grant, PolicyFlags } from "../policy/policy_flags.ts";
import { ACCESSES } from "../policy/restricted.ts";
import type { Entry, Settings } from "../workspace/settings.ts";
import { findPath } from "./find_path.ts";
import type { Given } from "./options.ts";
import type { Invocation } from "./parse_arguments.ts";
import { DEFAULT_TOOL, isOldDialect } from "./tool_choice.ts";
import { affects, TOOLS } from "./tools.ts";

const TOOL_LIBRARY = /^(StdStd|DkRun|MlStd)_/;

/**
 * Tells whether the `DKCODER_` variables were meant for a script that has now started dk again.
 * A script gets `DKCODER_CALLER_PWD` equal to `DKCODER_PWD`, and a wrapper unsets it.
 */
function isNested(witness: Witness): boolean {
  const pwd = witness.env("DKCODER_PWD");
  return witness.env("DKCODER_CALLER_PWD") === pwd && pwd !== undefined;
}

/** The folder from which the user started dk. */
export function pwdOf(options: Given, witness: Witness): string {
  const inherited = isNested(witness) ? undefined : witness.env("DKCODER_PWD");
  return resolve(options.pwd?.[0] ?? inherited ?? ".");
}

function findFolder(what: string, path: string, folders: string[], witness: Witness): string {
  const found = findPath(path, folders, witness);
  if (found && statIfExists(found)?.isDirectory) return found;
  throw new DkError(`The ${what} "${path}" ${found ? "is not a folder" : "does not exist"}`, {
    hint: `dk looked for it at ${found ?? resolve(folders[0]!, path)}`,
  });
}

/** The project directory, if an option or a wrapper names one. */
function namedProjectDir(options: Given, pwd: string, witness: Witness): string | undefined {
  const given = options["project-dir"]?.[0];
  if (given) return findFolder("project directory", given, [pwd, "."], witness);
  const inherited = witness.env("DKCODER_PROJECT_DIR");
  if (!inherited) return;
  // A script that enters another project and starts dk there means that project.
  const isElsewhere = isNested(witness) &&
    ["dkproject.jsonc", "src"].some((name) => findPath(name, ["."], witness));
  if (isElsewhere) return;
  return findFolder("project directory (DKCODER_PROJECT_DIR)", inherited, [pwd, "."], witness);
}

/** The project directory and the You directories that the options and the environment give. */
export function projectOf(
  options: Given,
  pwd: string,
  witness: Witness,
): Pick<Settings, "projectDir" | "isProjectNamed" | "youDirs"> {
  const named = namedProjectDir(options, pwd, witness), projectDir = named ?? workingDirectory();
  const youDirs = (options["you-dir"] ?? [])
    .map((dir) => findFolder("You directory", dir, [pwd, ".", projectDir], witness));
  return { projectDir, isProjectNamed: named !== undefined, youDirs };
}

async function dataHomeOf(options: Given, pwd: string): Promise<string> {
  const found = options["data-home"]?.[0] ?? defaultDataHome();
  if (found) return resolve(pwd, found);
  (await import("../policy/ask.ts")).requireEnv("to find the data home", "HOME");
  throw new UsageError("There is no default data home, because HOME is not set", {
    hint: "Give one with --data-home or DKCODER_DATA_HOME",
  });
}

/** What the options say about who may fetch and touch what. */
export function policyOf(options: Given, pwd: string): PolicyFlags {
  function grant(lists: string[] | undefined, access?: Access): Grant | undefined {
    if (!lists || lists.includes("")) return lists && true;
    // As in Deno, two commas stand for one inside an item.
    const items = lists.flatMap((list) => list.match(/(?:,,|[^,])+/g) ?? []);
    return items.map((item) => item.replaceAll(",,", ",")).map((item) => {
      const isPath = access === "run"
        ? /[\\/]/.test(item)
        : access === "read" || access === "write";
      return isPath ? resolve(pwd, item) : item;
    });
  }
  const policy: PolicyFlags = {
    sandbox: "sandbox" in options,
    allow: {},
    deny: {},
    allowImport: grant(options["allow-import"]),
    allowInsecureHttp: "allow-insecure-http" in options,
  };
  for (const access of ACCESSES) {
    for (const verb of ["allow", "deny"] as const) {
      const granted = grant(options[`${verb}-${access}`], access);
      if (granted) policy[verb][access] = granted;
    }
  }
  return policy;
}

async function envUrlBaseOf(
  { options, tool = DEFAULT_TOOL }: Invocation,
  pwd: string,
  witness: Witness,
): Promise<string | undefined> {
  const given = options["env-url-base"]?.[0];
  if (!tool.env) {
    if (given === undefined) return;
    throw new UsageError("Option --env-url-base affects only tools of version Env", {
      hint: `Name the tool as StdStd_Env.${tool.name.startsWith("Ml.") ? "Run " : ""}${tool.name}`,
    });
  }
  const base = given ?? witness.env("DKTOOL_ENV_URL_BASE");
  if (!base) {
    throw new UsageError(`${tool.id} needs to know where its stdexport archive is`, {
      hint: "Give --env-url-base or set DKTOOL_ENV_URL_BASE",
    });
  }
  if (/^[a-z][a-z0-9+.-]+:/i.test(base)) return base;
  const { toFileUrl } = await import("@std/path");
  return toFileUrl(findFolder("folder", base, [pwd, "."], witness)).href;
}

async function entryOf(typed: string, settings: Settings, named: boolean): Promise<Entry> {
  if (typed === "") throw new UsageError("The name of the script is empty");
  const id = expandAlias(typed);
  if (isDottedName(typed) && !TOOL_LIBRARY.test(id)) return { kind: "id", id };
  const path = findPath(typed, [settings.pwd, "."], settings.witness);
  if (path && !statIfExists(path)?.isDirectory) return { kind: "file", path };
  const { unusualEntry } = await import("./unusual_entry.ts");
  return unusualEntry(typed, settings, { folder: path, mayBeTool: !named });
}

/**
 * Combines a command line with the environment. Adhoc code is left for the caller to save.
 *
 * @throws {DkError} If a script or folder that they name is missing.
 */
export async function makeSettings(invocation: Invocation, witness: Witness): Promise<Settings> {
  const { options, tool = DEFAULT_TOOL, entry } = invocation;
  const pwd = pwdOf(options, witness);
  if (options.pwd) findFolder("folder given as --pwd", pwd, ["."], witness);
  const project = affects("project-dir", tool.name)
    ? projectOf(options, pwd, witness)
    : { projectDir: workingDirectory(), isProjectNamed: false, youDirs: [] };
  const policy = policyOf(options, pwd);
  const dataHome = await dataHomeOf(options, pwd);
  const scriptEnv: Record<string, string> = {
    DKCODER_PWD: pwd,
    DKCODER_CALLER_PWD: pwd,
    // gc recognises a running script by this variable.
    DKCODER_DATA_HOME: dataHome,
  };
  if (options.tty) scriptEnv.DKCODER_TTY = options.tty[0]!;
  if (isOldDialect(tool.dialect)) scriptEnv.DKCODER_RUN_VERSION = /_(\w+)/.exec(tool.id)![1]!;

  const settings: Settings = {
    entryAsTyped: entry ?? "",
    args: invocation.args,
    witness,
    toolId: tool.id,
    dialect: tool.dialect,
    envUrlBase: await envUrlBaseOf(invocation, pwd, witness),
    scriptEnv,
    dataHome,
    ...project,
    pwd,
    projectName: options["recompile-project-name"]?.[0],
    backend: options.backend?.[0] as Settings["backend"],
    preclean: "preclean" in options,
    explain: "explain" in options,
    fatalWarnings: "fatal-warnings" in options,
    debugSolver: "tool-debug-solver" in options,
    offline: "offline" in options,
    locked: "locked" in options,
    generator: options.merlin ? "dune-ide" : options.generator?.[0] as Settings["generator"],
    generatorDir: options["generator-dir"] && resolve(pwd, options["generator-dir"][0]!),
    fixedLengthModules: options["fixed-length-modules"]?.[0] !== "false",
    buildActions: TOOLS[tool.name].buildActions ?? "free",
    policy,
    remoteCache: options["remote-cache"]?.[0],
    remoteCacheWrite: "remote-cache-write" in options,
    trustedKeys: options["trusted-key"] ?? [],
  };
  if (entry === undefined) return settings;
  const isFolder = (): boolean =>
    !!statIfExists(findPath(entry, [pwd, "."], witness) ?? "")?.isDirectory;
  if (TOOLS[tool.name].entry === "paths" && (settings.args.length > 0 || isFolder())) {
    settings.args = [entry, ...settings.args];
  } else {
    settings.entry = await entryOf(entry, settings, invocation.tool !== undefined);
  }
  return settings;
}

/** What messages call dk. */
export function executableNameOf(options: Given, witness: Witness): string {
  const inherited = isNested(witness) ? undefined : getEnv("DKCODER_ARG0");
  return options["executable-name"]?.[0] ?? inherited ?? "dk";
}
