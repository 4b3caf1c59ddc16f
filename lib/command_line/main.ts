import { getEnv } from "../base/env.ts";
import { UsageError } from "../base/errors.ts";
import { log, type LogLevel } from "../base/log.ts";
import { report } from "../base/report.ts";
import { Witness } from "../base/witness.ts";
import { withFittingCompiler } from "../workspace/compiler_choice/with_fitting_compiler.ts";
import type { Settings } from "../workspace/settings.ts";
import { executableNameOf, makeSettings, policyOf, pwdOf } from "./make_settings.ts";
import type { Given, OptionName } from "./options.ts";
import { choose, hasAdhocCode, type Invocation, parseArguments } from "./parse_arguments.ts";
import type { Word } from "./parse_arguments.ts";
import type { ResponseFiles } from "./response_files.ts";
import { affects, TOOLS, toolsOf } from "./tools.ts";

function configureLog(options: Given, quietTool = false): void {
  const asked = options.tty?.[0] ?? choose("tty", getEnv("DKCODER_TTY") ?? "auto", "DKCODER_TTY");
  const tty = asked === "auto"
    ? Deno.stderr.isTerminal() && getEnv("TERM") !== "dumb"
    : ["1", "enable", "true"].includes(asked);
  const color = options.color?.[0] ?? "auto";
  const level = options["log-level"]?.at(-1) ?? (quietTool ? "ERROR" : "INFO");
  log.configure({
    level: options.quiet ? "QUIET" : level as LogLevel,
    color: color === "auto" ? tty && !getEnv("NO_COLOR") : color === "always",
    tty,
  });
}

/** Refuses options that the tool would ignore, and an entry that is missing or one too many. */
function checkUsage({ options, tool, entry }: Invocation): void {
  const name = tool?.name ?? "Run";
  for (const option of Object.keys(options) as OptionName[]) {
    if (affects(option, name)) continue;
    throw new UsageError(`Option --${option} does not affect ${name}`, {
      hint: `It is for ${toolsOf(option)!.join(", ")}`,
    });
  }
  if (options["generator-dir"] && options.generator?.[0] !== "dune") {
    throw new UsageError("Option --generator-dir affects only the generator dune", {
      hint: "Add --generator=dune",
    });
  }
  if (options.watch && (options["struct-url"] || options["expr-unit-url"])) {
    throw new UsageError("Option --watch cannot follow the code of -s or -u", {
      hint: "Name the file as the script instead",
    });
  }
  const adhoc = hasAdhocCode(options);
  if (adhoc && entry !== undefined) {
    throw new UsageError(`Both adhoc code and the script "${entry}" were given`, {
      hint: 'Give one of them. The arguments of adhoc code follow "--"',
    });
  }
  if (
    !adhoc && entry === undefined && TOOLS[name].entry === "required" && !options["dump-config"]
  ) {
    throw new UsageError(tool ? `${name} needs a script` : "No script was given", {
      hint: "Name a file such as hello.ml, or a module such as AcmeShop_Std.Main",
    });
  }
}

/** The entry, if it is `-` for standard input or a URL, and no file has that name. */
async function streamOf(invocation: Invocation, witness: Witness): Promise<string | undefined> {
  const { options, entry = "", tool } = invocation;
  if (!/^(-$|(https?|file):\/\/)/i.test(entry)) return;
  const { isFileHere } = await import("./own_script.ts");
  if (isFileHere(entry, pwdOf(options, witness), witness)) return;
  const name = tool?.name ?? "Run";
  if (affects("struct-url", name) && !options.watch) return entry;
  throw new UsageError(
    `${options.watch ? "Option --watch" : name} cannot take a script from ${
      entry === "-" ? "standard input" : "a URL"
    }`,
    { hint: "Save the script in a file, and name that" },
  );
}

async function dispatch(
  invocation: Invocation,
  { witness, headStart }: Pick<Settings, "witness" | "headStart">,
): Promise<number> {
  const { options, tool } = invocation;
  configureLog(options, tool?.quiet);
  if (options.help || options.version || options.completions || options["man-format"]) {
    const { inform } = await import("./inform.ts");
    return await inform(invocation, executableNameOf(options, witness));
  }
  checkUsage(invocation);
  if (Object.keys(options).some((name) => name.startsWith("deny-"))) {
    const { giveUp } = await import("../policy/give_up.ts");
    giveUp(policyOf(options, pwdOf(options, witness)));
  }
  const name = tool?.name ?? "Run", stream = await streamOf(invocation, witness);
  const settings = await makeSettings(
    stream ? { ...invocation, entry: undefined } : invocation,
    witness,
  );
  const input = { options, pwd: settings.pwd, prefix: invocation.prefix };
  if (options["dump-config"]) {
    const { dumpConfig } = await import("./dump_config.ts");
    return await dumpConfig(settings, input);
  }

  const level = options["tool-log-level"]?.at(-1);
  if (level && !options.quiet) log.configure({ level: level as LogLevel });
  const own = TOOLS[name].settings?.(input);
  const loaded = await TOOLS[name].load();
  const run = (settings: Settings): Promise<number> =>
    withFittingCompiler({ ...settings, headStart }, (attempt) => loaded.run(attempt, own));
  if (!stream && !hasAdhocCode(options)) return await run(settings);
  const { runAdhoc, runStream } = await import("./run_adhoc.ts");
  if (stream) return await runStream(run, stream, settings);
  return await runAdhoc(run, {
    options,
    settings,
    reportsErrors: "watch" in options || name === "Check",
  });
}

/** Does what a command line asks, and gives dk's exit status. It does not throw. */
export async function main(args: string[], headStart?: Settings["headStart"]): Promise<number> {
  const witness = new Witness();
  const options: Given = {};
  let responseFiles: ResponseFiles | undefined;
  async function expand(word: Word): Promise<Word[]> {
    responseFiles ??= new (await import("./response_files.ts")).ResponseFiles(witness);
    return responseFiles.expand(word, pwdOf(options, witness));
  }
  const isOwnScript = async (word: string): Promise<boolean> =>
    await (await import("./own_script.ts")).isOwnScript(word, options, witness);
  try {
    if (args.length === 0) {
      log.line((await import("./short_guide.ts")).shortGuide(executableNameOf(options, witness)));
      return 124;
    }
    // These two options are internal: for the sandbox's launcher, and for the completion scripts.
    if (args[0] === "--enter-sandbox") {
      return await (await import("../launch/sandbox/enter.ts")).enterSandbox(args.slice(1));
    }
    if (args[0] === "--complete") {
      return await (await import("./complete.ts")).complete(args.slice(1));
    }
    const invocation = await parseArguments(args, { options, expand, isOwnScript });
    return await dispatch(invocation, { witness, headStart });
  } catch (error) {
    const status = report(error);
    if (status === 124) log.line(`See "${executableNameOf(options, witness)} --help"`);
    return status;
  }
}
