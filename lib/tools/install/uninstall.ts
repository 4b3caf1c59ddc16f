import { DkError, UsageError } from "../../base/errors.ts";
import { log } from "../../base/log.ts";
import { nearest } from "../../base/nearest.ts";
import { report } from "../../base/report.ts";
import type { Settings } from "../../workspace/settings.ts";
import { checkCommandName, CommandFolder } from "./command_folder.ts";

/** Removes commands that Install wrote. If one of the names is unknown, it removes none. */
export async function run({ args: names }: Settings): Promise<number> {
  if (names.length === 0) {
    throw new UsageError("Uninstall needs the name of a command", {
      hint: "dk Install lists the installed ones",
    });
  }
  const folder = new CommandFolder();
  for (const name of names) {
    checkCommandName(name);
    if (folder.find(name)) continue;
    const meant = nearest(name, folder.list().map((command) => command.name));
    throw new DkError(`dk has installed no command "${name}" in ${folder.path}`, {
      hint: meant ? `Did you mean ${meant}?` : "dk Install lists the installed ones",
    });
  }
  let status = 0;
  for (const name of new Set(names)) {
    const file = folder.fileOf(name);
    if ((await folder.uninstall(name))?.state !== "changed") log.info(`Removed ${file}`);
    else {
      const hint = "Remove it yourself if you no longer want it";
      status = report(new DkError(`Kept "${file}", which has changed since dk wrote it`, { hint }));
    }
  }
  return status;
}
