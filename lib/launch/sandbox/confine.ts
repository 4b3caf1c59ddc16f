// A confined command is the same command behind `enter.ts`, with its rules as an argument. It is
// complete in itself, so it can replace dk, be a child, or be recorded for a warm run.

import { areaOf } from "../../base/data_home.ts";
import { DkError } from "../../base/errors.ts";
import { listIfExists, statIfExists } from "../../base/files.ts";
import { basename, dirname, isAbsolute, join, resolve } from "../../base/path.ts";
import type { Command } from "../../base/process.ts";
import type { Witness } from "../../base/witness.ts";
import { denoDenials } from "../../policy/deno_denials.ts";
import type { Grant } from "../../policy/policy_flags.ts";
import { type Policy, readPolicy, union } from "../../policy/read_policy.ts";
import type { PolicySources } from "../../policy/restricted.ts";
import * as essentials from "./essentials.ts";
import type { Rules } from "./rules.ts";

/** What a confined program needs in order to start, beside the system's libraries. */
export interface Needs {
  toolchain: {
    readonly stdlibDir: string;
    readonly env: Readonly<Record<string, string>>;
    readonly runEnv: Readonly<Record<string, string>>;
  };
  /** Files and folders to read: the bytecode, the folders of packages, a compiler's inputs. */
  read: readonly string[];
  /** Folders for a compiler's outputs. */
  write?: readonly string[];
}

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

interface Context {
  policy: Policy;
  /** The variables that Deno has left to dk, if it denies any. */
  envLeft?: string[];
  dataHome: string;
  witness: Witness;
}

/** What a confined program is given. */
type Grants = Pick<Rules, "sockets" | "metadata"> & {
  read: readonly string[];
  write: readonly string[];
  execute: readonly string[];
  env: readonly string[];
};

const EVERYTHING: Grants = {
  read: ["/"],
  write: ["/"],
  execute: ["/"],
  env: ["*"],
  sockets: "all",
  metadata: true,
};

function itemsOf(grant: Grant | undefined, whole: string): string[] {
  return grant === true ? [whole] : grant ?? [];
}

/** Asks no permission of Deno: what dk may not see is left to the rules. */
function isVisible(path: string): boolean {
  return Deno.permissions.querySync({ name: "read", path }).state === "granted";
}

function foldersIn(list: string | undefined): string[] {
  return list?.split(":").filter(isAbsolute) ?? [];
}

function findPrograms(name: string, witness: Witness): string[] {
  if (name.includes("/")) return [resolve(name)];
  return foldersIn(witness.env("PATH")).map((folder) => join(folder, name))
    .filter((path) => !isVisible(path) || witness.file(path).size > 0);
}

/** A program, and the interpreter that its `#!` line names. */
function withInterpreter(path: string): string[] {
  if (!isVisible(path) || !statIfExists(path)?.isFile) return [path];
  using file = Deno.openSync(path);
  const start = new Uint8Array(256);
  file.readSync(start);
  const interpreter = /^#! *(\/[^\s\0]+)/.exec(new TextDecoder().decode(start))?.[1];
  return interpreter ? [path, interpreter] : [path];
}

/** The compiler's libraries and, for a tool, its programs. Its prefix may be a home folder. */
function toolchainFiles({ toolchain }: Needs, context: Context, forTool: boolean): string[] {
  const env = forTool ? toolchain.env : toolchain.runEnv;
  const files = [toolchain.stdlibDir, areaOf(context.dataHome, "toolchains")];
  for (const name of ["CAML_LD_LIBRARY_PATH", "LD_LIBRARY_PATH"]) {
    files.push(...foldersIn(env[name] ?? context.witness.env(name)));
  }
  const lib = dirname(toolchain.stdlibDir);
  if (!/^lib(64)?$/.test(basename(lib))) return files;
  const prefix = dirname(lib);
  const parts = forTool && isVisible(prefix) ? listIfExists(prefix).map(({ name }) => name) : [];
  const wanted = parts.filter((name) => /^(bin|lib64|libexec|include)$|-linux-/.test(name));
  return [...files, lib, ...wanted.map((name) => join(prefix, name))];
}

function programFolders(witness: Witness): string[] {
  return [...essentials.PROGRAM_FOLDERS, ...foldersIn(witness.env("PATH"))];
}

function scriptGrants(program: string, needs: Needs, context: Context): Grants {
  const { policy: { allow, deny }, witness } = context;
  for (const path of allow.write === true ? [] : allow.write ?? []) {
    if (!isVisible(path) || statIfExists(path)) continue;
    throw new DkError(`Cannot enforce --allow-write for "${path}", which does not exist`, {
      hint: "Make the file or folder first, or allow the folder that it will be in",
    });
  }
  const named = (allow.run === true ? [] : allow.run ?? []).map((name) => {
    const [path] = findPrograms(name, witness);
    if (path) return path;
    throw new DkError(`--allow-run names "${name}", which is not on PATH`);
  });
  const programs = [program, ...named].flatMap(withInterpreter);
  const certificates = allow.net ? ["SSL_CERT_FILE", "SSL_CERT_DIR"] : [];
  const hasAllFiles = allow.read === true && allow.write === true;
  return {
    read: [
      ...essentials.SYSTEM_FILES,
      ...allow.net ? essentials.NETWORK_FILES : [],
      ...certificates.flatMap((name) => foldersIn(witness.env(name))),
      ...allow.run === true ? programFolders(witness) : [],
      ...toolchainFiles(needs, context, false),
      ...programs,
      ...needs.read,
      ...itemsOf(allow.read, "/"),
    ],
    write: [...needs.write ?? [], ...itemsOf(allow.write, "/")],
    execute: allow.run === true ? ["/"] : [...essentials.LOADERS, ...programs],
    env: [...essentials.SCRIPT_VARIABLES, ...certificates, ...itemsOf(allow.env, "*")],
    sockets: !allow.net ? "none" : hasAllFiles ? "all" : "internet",
    metadata: allow.write !== undefined && deny.write !== true,
  };
}

function toolGrants(program: string, needs: Needs, context: Context): Grants {
  const write = needs.write ?? [];
  return {
    read: [
      ...essentials.SYSTEM_FILES,
      ...programFolders(context.witness),
      ...toolchainFiles(needs, context, true),
      ...withInterpreter(program),
      ...needs.read,
      ...write,
    ],
    write,
    execute: ["/"],
    env: essentials.TOOL_VARIABLES,
    sockets: "none",
    metadata: true,
  };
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

function confineScript(command: Command, needs: Needs, context: Context): Command {
  const { policy: { sandbox, allow, deny }, envLeft, witness } = context;
  const hasNet = deny.net !== true && (!sandbox || allow.net !== undefined);
  if (hasNet && (Array.isArray(allow.net) || deny.net)) {
    const flag = deny.net ? "--deny-net" : "--allow-net";
    throw new DkError(`Cannot enforce ${flag} for single hosts on the script`, {
      hint: "The system can give a script all of the network or none of it:\n" +
        "use --allow-net or --deny-net without a list, or --sandbox alone",
    });
  }
  const program = findPrograms(command.program, witness)[0] ?? command.program;
  const grants = sandbox ? scriptGrants(program, needs, context) : EVERYTHING;
  // A denial of everything leaves what any sandbox gives, or the script could not start.
  const least = scriptGrants(program, needs, {
    ...context,
    policy: { ...context.policy, allow: hasNet ? { net: true } : {} },
  });
  const listed = (grant: Grant | undefined): string[] => grant === true ? [] : grant ?? [];
  const deniedPrograms = listed(deny.run).flatMap((name) => findPrograms(name, witness));
  const limitsFiles = deny.read !== undefined || deny.write !== undefined || deny.run !== undefined;
  return behindLauncher({ ...command, program }, {
    version: 1,
    read: {
      allow: [...(deny.read === true ? least : grants).read],
      deny: listed(deny.read),
    },
    write: {
      allow: [...essentials.DEVICES, ...(deny.write === true ? least : grants).write],
      deny: listed(deny.write),
    },
    execute: { allow: [...(deny.run === true ? least : grants).execute], deny: deniedPrograms },
    sockets: !hasNet ? "none" : limitsFiles ? "internet" : grants.sockets,
    metadata: grants.metadata && deny.write !== true,
    env: {
      keep: [[...grants.env], ...envLeft ? [envLeft] : []],
      drop: itemsOf(deny.env, "*"),
      set: command.env ?? {},
    },
  }, witness);
}

function confineTool(command: Command, needs: Needs, context: Context): Command {
  const { policy: { deny }, witness } = context;
  const program = findPrograms(command.program, witness)[0] ?? command.program;
  const grants = toolGrants(program, needs, context);
  const scratch = needs.write?.[0];
  return behindLauncher({ ...command, program }, {
    version: 1,
    read: { allow: [...grants.read], deny: deny.read === true ? [] : deny.read ?? [] },
    write: { allow: [...essentials.DEVICES, ...grants.write], deny: [] },
    execute: { allow: [...grants.execute], deny: [] },
    sockets: grants.sockets,
    metadata: grants.metadata,
    env: {
      keep: [[...grants.env]],
      drop: [],
      set: { ...scratch ? { TMPDIR: scratch } : {}, ...command.env },
    },
  }, witness);
}

/**
 * The sandbox that the flags, the policy files and Deno's own denials ask for, if they ask for one.
 *
 * @throws {DkError} If this system cannot confine a program.
 */
export async function openSandbox(
  sources: PolicySources & { dataHome: string },
): Promise<Sandbox | undefined> {
  const { project, dataHome, witness } = sources;
  const policy = await readPolicy(sources);
  const allowed = [policy.allow.read, policy.allow.write].flatMap((grant) => itemsOf(grant, "/"));
  const { envLeft, net, ...paths } = denoDenials([project?.dir ?? dataHome, dataHome, ...allowed]);
  if (envLeft || net || paths.read || paths.write || paths.run) witness.unrepeatable();
  for (const access of ["read", "write", "run"] as const) {
    policy.deny[access] = union(policy.deny[access], paths[access]);
  }
  policy.deny.net = union(policy.deny.net, net === "some hosts" ? [] : net);
  if (!policy.sandbox && !envLeft && !Object.values(policy.deny).some(Boolean)) return;
  if (Deno.build.os !== "linux") {
    throw new DkError(`Cannot enforce a sandbox or a --deny flag on ${Deno.build.os}`, {
      hint: "dk can confine scripts only on Linux; use a container, or drop the restriction",
    });
  }
  const context = { policy, envLeft, dataHome, witness };
  return {
    script: (command, needs) => confineScript(command, needs, context),
    tool: (command, needs) => confineTool(command, needs, context),
  };
}
