import { getEnv } from "../base/env.ts";
import { UsageError } from "../base/errors.ts";
import { log, type LogLevel } from "../base/log.ts";
import { report } from "../base/report.ts";
import { Witness } from "../base/witness.ts";
import type { Settings } from "../tools/settings.ts";
import { makeSettings, policyOf, pwdOf } from "./make_settings.ts";
import { type OptionName, OPTIONS } from "./options.ts";
import {
  choose,
  type Given,
  hasAdhocCode,
  type Invocation,
  parseArguments,
} from "./parse_arguments.ts";
import { type ToolName, TOOLS } from "./tools.ts";

type Loader = () => Promise<{ run(settings: Settings): Promise<number> }>;

const LOADERS: Record<ToolName, Loader> = {
  Run: () => import("../tools/run.ts"),
  REPL: () => import("../tools/repl.ts"),
  Exe: () => import("../tools/exe.ts"),
  Embed: () => import("../tools/embed.ts"),
  SBOM: () => import("../tools/sbom.ts"),
  Check: () => import("../tools/check.ts"),
  Graph: () => import("../tools/graph.ts"),
  Lock: () => import("../tools/lock.ts"),
  Key: () => import("../tools/key.ts"),
  "Ml.Init": () => import("../tools/init.ts"),
  "Ml.Exec": () => import("../tools/exec.ts"),
  gc: () => import("../tools/gc.ts"),
};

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
    const { tools } = OPTIONS[option];
    if (!tools || tools.includes(name)) continue;
    throw new UsageError(`Option --${option} does not affect ${name}`, {
      hint: `It is for ${tools.join(", ")}`,
    });
  }
  const adhoc = hasAdhocCode(options);
  if (adhoc && entry !== undefined) {
    throw new UsageError(`Both adhoc code and the script "${entry}" were given`, {
      hint: 'Give one of them. The arguments of adhoc code follow "--"',
    });
  }
  const inspects = options["dump-config"] || options["list-modules"];
  if (!adhoc && entry === undefined && TOOLS[name].entry === "required" && !inspects) {
    throw new UsageError(tool ? `${name} needs a script` : "No script was given", {
      hint: "Name a file such as hello.ml, or a module such as AcmeShop_Std.Main",
    });
  }
}

async function dispatch(invocation: Invocation, witness: Witness): Promise<number> {
  const { options, tool } = invocation;
  configureLog(options, tool?.quiet);
  checkUsage(invocation);
  if (Object.keys(options).some((name) => name.startsWith("deny-"))) {
    const { giveUp } = await import("../policy/give_up.ts");
    giveUp(policyOf(options, pwdOf(options, witness)));
  }
  const settings = await makeSettings(invocation, witness);
  if (settings.toolLogLevel) log.configure({ level: settings.toolLogLevel });
  const { run } =
    await (settings.watch ? import("../tools/watch.ts") : LOADERS[tool?.name ?? "Run"]());
  return await run(settings);
}

/** Does what a command line asks, and gives dk's exit status. It does not throw. */
export async function main(args: string[]): Promise<number> {
  const witness = new Witness();
  try {
    return await dispatch(await parseArguments(args, () => Promise.resolve([])), witness);
  } catch (error) {
    return report(error);
  }
}
