// A confined command is the same command behind `enter.ts`, with its rules as an argument. It is
// complete in itself, so it can replace dk, be a child, or be recorded for a warm run.

import { checksum } from "../../base/cache_file.ts";
import { areaOf } from "../../base/data_home.ts";
import { DkError } from "../../base/errors.ts";
import type { Command } from "../../base/process.ts";
import type { Witness } from "../../base/witness.ts";
import { denoDenials } from "../../policy/deno_denials.ts";
import { type Policy, readPolicy, union } from "../../policy/read_policy.ts";
import type { PolicySources } from "../../policy/restricted.ts";
import { type Context, EVERYTHING, findPrograms, isVisible, itemsOf } from "./grants.ts";
import { type Needs, scriptGrants, toolGrants } from "./grants.ts";
import type { Rules } from "./rules.ts";
import { foldersOfScript, strayCheck } from "./stray_sources.ts";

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

interface Confinement extends Context {
  policy: Policy;
  /** The variables that Deno has left to dk, if it denies any. */
  envLeft?: string[];
}

function behindLauncher(command: Command, rules: Rules, witness: Witness): Command {
  const launcher = new URL("./enter.ts", import.meta.url);
  const start = Deno.build.standalone
    ? ["--enter-sandbox"]
    : ["run", "-q", "-A", "--no-config", "--no-lock", "--no-npm", launcher.href];
  if (isVisible(Deno.execPath())) witness.file(Deno.execPath());
  return {
    program: Deno.execPath(),
    args: [...start, JSON.stringify(rules), command.program, ...command.args],
    cwd: command.cwd,
  };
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

/** Where a script that cannot write to the shared folder of assets unpacks its own. */
function folderForAssets(command: Command, { dataHome, witness }: Context): string[] {
  const hasAssets = Object.keys(witness.observations.files).some((path) =>
    /\/assets__$/.test(path)
  );
  const name = `confined-${checksum(JSON.stringify([command.program, command.args[0]]))}`;
  return hasAssets ? [`${areaOf(dataHome, "assets")}/${name}`] : [];
}

function confineScript(command: Command, given: Needs, context: Confinement): Command {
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
  // A denial of everything leaves what any sandbox gives, or the script could not start.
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

function confineTool(command: Command, needs: Needs, context: Confinement): Command {
  const grants = toolGrants({ program: command.program, needs }, context);
  return behindLauncher(command, {
    version: 1,
    read: { allow: grants.read, deny: itemsOf(context.policy.deny.read) },
    write: { allow: grants.write, deny: [] },
    execute: { allow: grants.execute, deny: [] },
    sockets: grants.sockets,
    metadata: grants.metadata,
    temporary: needs.write?.[0],
    env: { keep: [grants.env], drop: [], set: command.env ?? {} },
  }, context.witness);
}

/**
 * The sandbox that the flags, the policy files and Deno's own denials ask for, if they ask for one.
 *
 * @param sources.entry The script's path, if it was named by one.
 * @throws {DkError} If this system cannot confine a program.
 */
export async function openSandbox(
  sources: PolicySources & { dataHome: string; entry?: string },
): Promise<Sandbox | undefined> {
  const { project, dataHome, entry, witness } = sources;
  const policy = await readPolicy(sources);
  const { allow, deny } = policy;
  const homes = [...project ? [project.dir] : [], ...entry ? foldersOfScript(entry) : []];
  const places = [...homes, dataHome, ...itemsOf(allow.read), ...itemsOf(allow.write)];
  const { envLeft, net, ...paths } = denoDenials(places);
  if (envLeft || net || paths.read || paths.write || paths.run) witness.unrepeatable();
  for (const access of ["read", "write", "run"] as const) {
    deny[access] = union(deny[access], paths[access]);
  }
  deny.net = union(deny.net, net === "some hosts" ? [] : net);
  if (!policy.sandbox && !envLeft && !Object.values(deny).some(Boolean)) return;
  if (Deno.build.os !== "linux") {
    throw new DkError(`Cannot enforce a sandbox or a --deny flag on ${Deno.build.os}`, {
      hint: "dk can confine scripts only on Linux; use a container, or drop the restriction",
    });
  }
  const own = (["libraries", "adhoc", "toolchains"] as const).map((area) => areaOf(dataHome, area));
  const checkSources = strayCheck(witness, {
    roots: policy.sandbox ? [...homes, ...own, ...itemsOf(allow.read, ["/"])] : ["/"],
    denied: itemsOf(deny.read),
  });
  const context = { policy, envLeft, dataHome, witness };
  const by = (confine: typeof confineTool) => (command: Command, needs: Needs): Command => {
    checkSources();
    const program = findPrograms(command.program, witness)[0] ?? command.program;
    return confine({ ...command, program }, needs, context);
  };
  return { script: by(confineScript), tool: by(confineTool) };
}
