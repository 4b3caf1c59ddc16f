import { UsageError } from "../../base/errors.ts";
import { log, print } from "../../base/log.ts";
import { shellWord } from "../../base/shell_word.ts";
import type { BuildMode } from "../../shipping/program.ts";
import { describe } from "../../shipping/publish.ts";
import type { Entry, Settings } from "../../workspace/settings.ts";
import { checkCommandName, CommandFolder } from "./command_folder.ts";

/** What Install takes beside the shared settings. */
export interface InstallSettings {
  optimize: BuildMode;
  /** The command's name, in place of the script's. */
  name?: string;
}

const STATES = { intact: "", changed: " (changed since)", missing: " (missing)" };

function list(folder: CommandFolder): void {
  const commands = folder.list();
  if (commands.length === 0) log.info(`No commands are installed in ${folder.path}`);
  const width = Math.max(...commands.map(({ name }) => name.length));
  for (const { name, script, state } of commands) {
    print(`${name.padEnd(width)}  ${script}${STATES[state]}\n`);
  }
}

function originOf(entry: Entry, { projectDir }: Settings): string {
  if (entry.kind === "adhoc") return "code on the command line";
  return entry.kind === "id" ? `${entry.id} in ${projectDir}` : entry.path;
}

/** Installs a script as a native command. Given no script, lists the installed commands. */
export async function run(settings: Settings, own: InstallSettings): Promise<number> {
  const { entry } = settings, folder = new CommandFolder();
  if (!entry && own.name === undefined) return list(folder), 0;
  if (!entry || (entry.kind === "adhoc" && own.name === undefined)) {
    throw new UsageError(`Install needs ${entry ? "a name for this code" : "a script to name"}`, {
      hint: "As in: dk --name word-count Install count.ml",
    });
  }
  const { openWorkspace } = await import("../../workspace/workspace.ts");
  const { Shipment } = await import("../../workspace/shipment/shipment.ts");
  await using workspace = await openWorkspace(settings);
  await using shipment = new Shipment(workspace, own.optimize);
  const name = own.name ?? await shipment.name(), script = originOf(entry, settings);
  checkCommandName(name);
  folder.checkReplaceable(name);
  const executable = await shipment.forHost("local");
  await workspace.save();

  const before = await folder.install(name, { program: executable.content, script });
  const replaced = before && before.script !== script ? `, in place of ${before.script}` : "";
  log.info(`Installed ${folder.fileOf(name)} (${describe(executable)})${replaced}`);
  if (!folder.isOnPath()) {
    const cure = Deno.build.os === "windows"
      ? "Add it to Path in your account's environment variables"
      : `Add this line to your shell's profile: export PATH=${shellWord(folder.path)}:"$PATH"`;
    log.warn(`${folder.path} is not on PATH\n${cure}`);
  }
  return 0;
}
