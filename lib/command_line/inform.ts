import { getEnv } from "../base/env.ts";
import { UsageError } from "../base/errors.ts";
import { print } from "../base/log.ts";
import { VERSION } from "../base/version.ts";
import { COMPLETION_SCRIPTS } from "./completion_scripts.ts";
import { manual, toolManual } from "./manual.ts";
import { toGroff, toPlain } from "./page.ts";
import { hasAdhocCode, type Invocation } from "./parse_arguments.ts";

/** Shows a text through the first pager that works. Tells whether one did. */
async function page(text: string): Promise<boolean> {
  const windows = Deno.build.os === "windows";
  const pagers = [getEnv("MANPAGER"), getEnv("PAGER"), "less", "more"];
  for (const pager of pagers.filter((pager) => pager !== undefined)) {
    // By convention these variables hold a shell command.
    const [shell, args] = windows ? ["cmd", ["/c", pager]] : ["sh", ["-c", pager]];
    if (Deno.permissions.querySync({ name: "run", command: shell }).state !== "granted") break;
    const child = new Deno.Command(shell, { args, stdin: "piped", stderr: "null" }).spawn();
    // Ctrl-C is the pager's to handle, and the reader may quit it before it has all the text.
    const ignore = (): void => {};
    Deno.addSignalListener("SIGINT", ignore);
    await new Blob([text]).stream().pipeTo(child.stdin).catch(ignore);
    const { success } = await child.status;
    Deno.removeSignalListener("SIGINT", ignore);
    if (success) return true;
  }
  return false;
}

async function showHelp({ options, tool }: Invocation, name: string): Promise<void> {
  const format = options.help?.[0] || (options["man-format"]?.[0] ?? "auto");
  const content = tool ? toolManual(name, tool.name) : manual(name);
  if (format === "groff") return print(toGroff(content));
  const interactive = Deno.stdout.isTerminal() && (getEnv("TERM") ?? "dumb") !== "dumb";
  const paged = format === "pager" || (format === "auto" && interactive);
  if (!paged || !await page(toPlain(content))) print(toPlain(content));
}

/** Prints the help, version or completion script that an invocation of dk, called `name`, asks for. */
export async function inform(invocation: Invocation, name: string): Promise<number> {
  const { options, entry } = invocation;
  if (options.help) await showHelp(invocation, name);
  else if (options.version) print(`${VERSION}\n`);
  else if (entry !== undefined || hasAdhocCode(options)) {
    const option = options.completions ? "--completions" : "--man-format";
    throw new UsageError(`Option ${option} prints a text, and does not affect a script`);
  } else if (options.completions) print(COMPLETION_SCRIPTS[options.completions[0]!]!);
  else await showHelp(invocation, name);
  return 0;
}
