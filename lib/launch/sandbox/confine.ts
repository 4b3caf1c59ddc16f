import { checksum } from "../../base/cache_file.ts";
import { areaOf } from "../../base/data_home.ts";
import { DkError } from "../../base/errors.ts";
import type { Command } from "../../base/process.ts";
import type { Policy } from "../../policy/read_policy.ts";
import { behindLauncher } from "./behind_launcher.ts";
import { confineTool } from "./confinement.ts";
import { type Context, EVERYTHING, findPrograms, itemsOf } from "./grants.ts";
import { type Needs, scriptGrants } from "./grants.ts";
import { readGuard, recheckSources } from "./read_guard.ts";
import { findRestrictions, type Restrictions, type SandboxSources } from "./restrictions.ts";

export type { Needs };

/** Turns commands into commands that run confined. */
export interface Sandbox {
  /**
   * Confines the script, or a toplevel that runs it.
   *
   * @throws {DkError} If a restriction cannot be enforced.
   */
  script(command: Command, needs: Needs): Command;
  /** Confines a compiler, linker or generator, and the rewriters that it starts. */
  tool(command: Command, needs: Needs): Command;
}

/** Tells whether the script gets the network. It gets all of it or none. */
function hasNetwork({ sandbox, allow, deny }: Policy): boolean {
  if (deny.net === true || (sandbox && allow.net === undefined)) return false;
  if (!Array.isArray(allow.net) && !deny.net) return true;
  const flag = deny.net ? "--deny-net" : "--allow-net";
  throw new DkError(`Cannot enforce ${flag} for single hosts on the script`, {
    hint: "The system can give a script all of the network or none of it:\n" +
      "use --allow-net or --deny-net without a list, or --sandbox alone",
  });
}

/** The bytecode file among the arguments of `ocamlrun`: the first one after any `-I DIR` pairs. */
function bytecodeOf(args: readonly string[]): string | undefined {
  return args[0] === "-I" ? bytecodeOf(args.slice(2)) : args[0];
}

/** Where a script that cannot write to the shared folder of assets unpacks its own. */
function folderForAssets(command: Command, { dataHome, witness }: Context): string[] {
  const hasAssets = Object.keys(witness.observations.files).some((path) =>
    /\/assets__$/.test(path)
  );
  const name = `confined-${checksum(JSON.stringify([command.program, bytecodeOf(command.args)]))}`;
  return hasAssets ? [`${areaOf(dataHome, "assets")}/${name}`] : [];
}

function confineScript(command: Command, given: Needs, context: Restrictions): Command {
  const { policy, envLeft, witness } = context;
  const { sandbox, allow, deny } = policy;
  const net = hasNetwork(policy);
  const mayWrite = deny.write !== true &&
    (!sandbox || (allow.write === true && allow.read === true));
  const write = [...given.write ?? [], ...mayWrite ? [] : folderForAssets(command, context)];
  const needs = { ...given, write };
  const grantsFor = (allowed: Policy["allow"]) =>
    scriptGrants({ program: command.program, needs, allow: allowed }, context);
  const grants = sandbox ? grantsFor(allow) : EVERYTHING;
  // A blanket denial still leaves the sandbox's minimal grants, or the script could not start.
  const least = grantsFor(net ? { net: true } : {});
  const under = (access: "read" | "write" | "run") => deny[access] === true ? least : grants;
  const limitsFiles = deny.read !== undefined || deny.write !== undefined || deny.run !== undefined;
  return behindLauncher(command, {
    version: 1,
    read: { allow: under("read").read, deny: itemsOf(deny.read) },
    write: { allow: under("write").write, deny: itemsOf(deny.write) },
    execute: {
      allow: under("run").execute,
      deny: itemsOf(deny.run).flatMap((name) => findPrograms(name, witness)),
    },
    sockets: !net ? "none" : limitsFiles ? "internet" : grants.sockets,
    metadata: under("write").metadata,
    temporary: write[0],
    env: {
      keep: [grants.env, ...envLeft ? [envLeft] : []],
      drop: itemsOf(deny.env, ["*"]),
      set: command.env ?? {},
    },
  }, witness);
}

/**
 * The sandbox that the flags, the policy files and Deno's own denials ask for, if they ask for one.
 * From then on the witness refuses sources that the script may not read.
 *
 * @throws {DkError} If this system cannot confine a program.
 */
export async function openSandbox(sources: SandboxSources): Promise<Sandbox | undefined> {
  const context = await findRestrictions(sources);
  const { policy: { sandbox, deny }, envLeft, roots, witness } = context;
  if (!sandbox && !envLeft && !Object.values(deny).some(Boolean)) return;
  if (Deno.build.os !== "linux") {
    throw new DkError(`Cannot enforce a sandbox or a --deny flag on ${Deno.build.os}`, {
      hint: "dk can confine scripts only on Linux; use a container, or drop the restriction",
    });
  }
  witness.guard = readGuard({ roots, denied: itemsOf(deny.read) });
  const checkSources = recheckSources(witness);
  const by = (confine: typeof confineScript) => (command: Command, needs: Needs): Command => {
    checkSources();
    const program = findPrograms(command.program, witness)[0] ?? command.program;
    return confine({ ...command, program }, needs, context);
  };
  return { script: by(confineScript), tool: by(confineTool) };
}
