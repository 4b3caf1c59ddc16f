import { areaOf } from "../../base/data_home.ts";
import { DkError } from "../../base/errors.ts";
import { listIfExists, statIfExists } from "../../base/files.ts";
import { basename, dirname, isAbsolute, join, resolve } from "../../base/path.ts";
import type { Witness } from "../../base/witness.ts";
import type { Grant, PolicyFlags } from "../../policy/policy_flags.ts";
import * as essentials from "./essentials.ts";
import { interpreterOf } from "./interpreter.ts";
import type { Rules } from "./rules.ts";

/** What a confined program needs in order to start, beside the system's libraries. */
export interface Needs {
  toolchain?: {
    readonly stdlibDir: string;
    /** The folder of the toolchain's C library, which may lie in another data home. */
    readonly root?: string;
    readonly env: Readonly<Record<string, string>>;
    readonly runEnv: Readonly<Record<string, string>>;
  };
  /** Files and folders to read: the bytecode, the folders of packages, a compiler's inputs. */
  read: readonly string[];
  /** Folders of its own to work in. The first is made if need be, and becomes `TMPDIR`. */
  write?: readonly string[];
}

/** Where the files that a program needs are looked up. */
export interface Context {
  dataHome: string;
  witness: Witness;
}

/** What a confined program is given, before any denial. */
export interface Grants extends Pick<Rules, "sockets" | "metadata"> {
  read: readonly string[];
  write: readonly string[];
  execute: readonly string[];
  env: readonly string[];
}

/** What a script outside the sandbox is given. */
export const EVERYTHING: Grants = {
  read: ["/"],
  write: ["/"],
  execute: ["/"],
  env: ["*"],
  sockets: "all",
  metadata: true,
};

/** The items that a grant lists, or `whole` if it grants everything. */
export function itemsOf(grant: Grant | undefined, whole: string[] = []): string[] {
  return grant === true ? whole : grant ?? [];
}

/** Tells, without a prompt, whether dk may look at `path`. */
export function isVisible(path: string): boolean {
  return Deno.permissions.querySync({ name: "read", path }).state === "granted";
}

function foldersIn(list: string | undefined): string[] {
  return list?.split(":").filter(isAbsolute) ?? [];
}

/** The files on `PATH` that a program's name may stand for, in search order. */
export function findPrograms(name: string, witness: Witness): string[] {
  if (name.includes("/")) return [resolve(name)];
  return foldersIn(witness.env("PATH")).map((folder) => join(folder, name))
    .filter((path) => !isVisible(path) || witness.file(path).size > 0);
}

/** A program, and the interpreter and loader through which the system starts it. */
function withInterpreter(path: string): string[] {
  const chain = [path];
  for (const program of chain) {
    const next = isVisible(program) ? interpreterOf(program) : undefined;
    if (next && !chain.includes(next)) chain.push(next);
  }
  return chain;
}

/**
 * The compiler's libraries and, for a tool, its programs. The whole prefix is not granted, since it
 * may be a home folder.
 */
function toolchainFiles({ toolchain }: Needs, context: Context, forTool: boolean): string[] {
  if (!toolchain) return [areaOf(context.dataHome, "toolchains")];
  const env = forTool ? toolchain.env : toolchain.runEnv;
  const files = [toolchain.stdlibDir, areaOf(context.dataHome, "toolchains")];
  if (toolchain.root) files.push(toolchain.root);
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

/**
 * What a script in the sandbox is given: what it needs to start, and what `allow` lists.
 *
 * @throws {DkError} If a listed path or program does not exist, since no rule can then name it.
 */
export function scriptGrants(
  { program, needs, allow }: { program: string; needs: Needs; allow: PolicyFlags["allow"] },
  context: Context,
): Grants {
  const { witness } = context;
  for (const path of itemsOf(allow.write)) {
    if (!isVisible(path) || statIfExists(path)) continue;
    throw new DkError(`Cannot enforce --allow-write for "${path}", which does not exist`, {
      hint: "Make the file or folder first, or allow the folder that it will be in",
    });
  }
  const named = itemsOf(allow.run).map((name) => {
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
      ...needs.write ?? [],
      ...itemsOf(allow.read, ["/"]),
    ],
    write: [...essentials.DEVICES, ...needs.write ?? [], ...itemsOf(allow.write, ["/"])],
    execute: allow.run === true ? ["/"] : [...essentials.LOADERS, ...programs],
    env: [...essentials.SCRIPT_VARIABLES, ...certificates, ...itemsOf(allow.env, ["*"])],
    sockets: !allow.net ? "none" : hasAllFiles ? "all" : "internet",
    metadata: allow.write !== undefined,
  };
}

/** What a compiler is given, whatever the script is allowed. */
export function toolGrants(
  { program, needs }: { program: string; needs: Needs },
  context: Context,
): Grants {
  return {
    read: [
      ...essentials.SYSTEM_FILES,
      ...essentials.C_COMPILER_FILES,
      ...programFolders(context.witness),
      ...toolchainFiles(needs, context, true),
      ...withInterpreter(program),
      ...needs.read,
      ...needs.write ?? [],
    ],
    write: [...essentials.DEVICES, ...needs.write ?? []],
    execute: ["/"],
    env: essentials.TOOL_VARIABLES,
    sockets: "none",
    metadata: true,
  };
}
