// A confined command runs the launcher, `enter.ts`, with the rules and the original command as
// arguments. It is self-contained, so dk can `exec` it, spawn it, or record it for a warm run.

import { FORM } from "../../base/own_code.ts";
import type { Command } from "../../base/process.ts";
import type { Witness } from "../../base/witness.ts";
import { isVisible } from "./grants.ts";
import type { Rules } from "./rules.ts";

const DENO_RUN = ["run", "-q", "-A", "--no-config", "--no-lock", "--no-npm"];

function launcherArguments(): string[] {
  if (FORM === "compiled") return ["--enter-sandbox"];
  if (FORM === "bundle") return [...DENO_RUN, import.meta.url, "--enter-sandbox"];
  return [...DENO_RUN, new URL("./enter.ts", import.meta.url).href];
}

/** The command that runs `command` under `rules`. */
export function behindLauncher(command: Command, rules: Rules, witness: Witness): Command {
  if (isVisible(Deno.execPath())) witness.file(Deno.execPath());
  return {
    program: Deno.execPath(),
    args: [...launcherArguments(), JSON.stringify(rules), command.program, ...command.args],
    cwd: command.cwd,
  };
}
