// Compilers, generators and Dune's actions may run untrusted code, so dk can confine them whether
// or not the user has asked for a sandbox.

import { isWhollyGranted } from "../../base/env.ts";
import { capture, type Command } from "../../base/process.ts";
import { behindLauncher } from "./behind_launcher.ts";
import { findPrograms, itemsOf, type Needs, toolGrants } from "./grants.ts";
import { landlockVersion } from "./landlock.ts";
import { openLibc } from "./libc.ts";
import { findRestrictions, type Restrictions, type SandboxSources } from "./restrictions.ts";

/** What a confined tool may use, beside the system's programs and libraries. */
export interface ToolNeeds extends Needs {
  /**
   * Lets it read all that a source could name: every file that is not denied, or under `--sandbox`
   * the project, the script's folder and what `--allow-read` lists.
   */
  readsAnySource?: boolean;
  /**
   * Lets it inherit the variables that a script would. Otherwise it gets only those of the locale
   * and the compiler, and the command's own.
   */
  inheritsEnv?: boolean;
}

/** Runs tools with no network, and no writing outside the folders that they are given. */
export interface Confinement {
  /** The command that runs `command` and its children confined. Every denial holds for it. */
  confine(command: Command, needs: ToolNeeds): Command;
}

/** Confines a tool under the restrictions that are in force. */
export function confineTool(command: Command, needs: ToolNeeds, context: Restrictions): Command {
  const { policy: { sandbox, allow, deny }, roots, envLeft, witness } = context;
  const grants = toolGrants({ program: command.program, needs }, context);
  const sources = needs.readsAnySource && deny.read !== true ? roots : [];
  const inherited = !needs.inheritsEnv ? [] : sandbox ? itemsOf(allow.env, ["*"]) : ["*"];
  return behindLauncher(command, {
    version: 1,
    read: { allow: [...grants.read, ...sources], deny: itemsOf(deny.read) },
    write: { allow: grants.write, deny: [] },
    execute: { allow: grants.execute, deny: [] },
    sockets: grants.sockets,
    metadata: grants.metadata,
    temporary: needs.write?.[0],
    env: {
      keep: [[...grants.env, ...deny.env === true ? [] : inherited], ...envLeft ? [envLeft] : []],
      drop: itemsOf(deny.env),
      set: command.env ?? {},
    },
  }, witness);
}

async function canConfine(confinement: Confinement): Promise<boolean> {
  if (Deno.build.os !== "linux" || !isWhollyGranted("run")) return false;
  if (!isWhollyGranted("ffi")) {
    const trial = confinement.confine({ program: "/bin/sh", args: ["-c", ":"] }, { read: [] });
    return (await capture(trial)).success;
  }
  try {
    return landlockVersion(openLibc()) > 0;
  } catch {
    // The kernel has no Landlock, or the C library is not glibc.
    return false;
  }
}

/**
 * Opens a confinement for tools, or gives `undefined` if this system has no way to confine them.
 *
 * @throws {DkError} If a policy file is malformed.
 */
export async function openConfinement(sources: SandboxSources): Promise<Confinement | undefined> {
  const context = await findRestrictions(sources);
  const confinement: Confinement = {
    confine(command, needs): Command {
      const program = findPrograms(command.program, context.witness)[0] ?? command.program;
      return confineTool({ ...command, program }, needs, context);
    },
  };
  return await canConfine(confinement) ? confinement : undefined;
}
