// Only the command line and the user's policy file can grant access. A project may be untrusted, so
// its settings can only restrict.

import type { Node } from "jsonc-parser";
import { DkError } from "../base/errors.ts";
import { isObject } from "../base/is_object.ts";
import { log } from "../base/log.ts";
import { nearest } from "../base/nearest.ts";
import { dirname, resolve } from "../base/path.ts";
import type { Access, Grant, PolicyFlags } from "./policy_flags.ts";
import { ACCESSES, findUserPolicy, type PolicySources } from "./restricted.ts";

/** What the command line, the user's file and the project's file say together. */
export interface Policy {
  /** Whether the script gets only what `allow` lists. */
  sandbox: boolean;
  allow: PolicyFlags["allow"];
  /** What the script is denied, whatever `allow` says. */
  deny: PolicyFlags["deny"];
  /** The hosts from which code may be fetched without a prompt. */
  allowImport: Grant;
  /** If the project lists hosts, code may be fetched from no others. */
  projectImport?: string[];
  /** The keys of the shared cache that the user's file trusts. */
  trustedKeys: string[];
}

type Keys = (string | number)[];

interface Section {
  sandbox?: boolean;
  deny: PolicyFlags["deny"];
  allowImport?: string[];
  trustedKeys?: string[];
}

interface Origin {
  known: string[];
  /** Makes a path from the policy file absolute. */
  absolute(path: string): string;
  locate(keys: Keys): Promise<string>;
}

/** The offsets and files of the repeated keys already reported. One run reads its policy often. */
const reported = new Set<string>();

/** Both grants together. */
export function union(a: Grant | undefined, b: Grant | undefined): Grant | undefined {
  return a === true || b === true ? true : (a || b) && [...new Set([...a ?? [], ...b ?? []])];
}

function isText(item: unknown): item is string {
  return typeof item === "string" && item !== "";
}

function place(access: Access, item: string, origin: Origin): string {
  const isPath = access === "read" || access === "write" || (access === "run" && /\//.test(item));
  return isPath ? origin.absolute(item) : item;
}

async function parseSection(json: unknown, origin: Origin): Promise<Section> {
  async function refuse(keys: Keys, message: string, hint?: string): Promise<never> {
    throw new DkError(message, { location: await origin.locate(keys), hint });
  }
  async function object(keys: Keys, value: unknown, known: readonly string[]) {
    if (!isObject(value)) {
      return refuse(keys, `"${keys.at(-1) ?? "policy"}" must be an object`);
    }
    for (const key of Object.keys(value)) {
      if (known.includes(key) || key === "$comment") continue;
      const near = nearest(key, known);
      await refuse(
        [...keys, key],
        `The policy has no setting "${key}"`,
        /^(allow|trust)/.test(key) && !near
          ? "A project can narrow the policy and never widen it; grant this on the command line"
          : near
          ? `Did you mean "${near}"?`
          : `The settings here are ${known.join(", ")}`,
      );
    }
    return value;
  }
  async function list(keys: Keys, value: unknown): Promise<string[] | undefined> {
    if (value === undefined || (Array.isArray(value) && value.every(isText))) return value;
    return await refuse(keys, `"${keys.at(-1)}" must be a list of strings`);
  }

  const { sandbox, deny = {}, allowImport, trustedKeys } = await object([], json, origin.known);
  if (sandbox !== undefined && typeof sandbox !== "boolean") {
    return refuse(["sandbox"], '"sandbox" must be true or false');
  }
  const section: Section = {
    sandbox,
    deny: {},
    allowImport: await list(["allowImport"], allowImport),
    trustedKeys: await list(["trustedKeys"], trustedKeys),
  };
  const denied = await object(["deny"], deny, ACCESSES);
  for (const access of ACCESSES) {
    const value = denied[access];
    if (value === false) continue;
    const grant = value === true ? true : await list(["deny", access], value);
    if (grant === true) section.deny[access] = true;
    else if (grant?.length) section.deny[access] = grant.map((item) => place(access, item, origin));
  }
  return section;
}

/** The values of every member of an object that has this key. */
function valuesOf(object: Node, key: string): Node[] {
  const members = object.type === "object" ? object.children! : [];
  return members.flatMap(({ children }) => children![0]!.value === key ? children![1]! : []);
}

/** The keys that repeat an earlier key of their object, in the order of the text. */
function repeatedKeys(node: Node): Node[] {
  const seen = new Set<string>();
  return (node.type === "object" ? node.children! : []).flatMap(({ children }) => {
    const [key, value] = children as [Node, Node], isRepeated = seen.has(key.value);
    if (key.value === "$comment") return [];
    seen.add(key.value);
    return [...isRepeated ? [key] : [], ...repeatedKeys(value)];
  });
}

/**
 * Adds the restrictions that a repeated key has overridden, since JSON keeps only the last value.
 * Overridden values have never been validated, so a malformed one is skipped.
 */
function restoreRestrictions(section: Section, tree: Node, origin: Origin): void {
  section.sandbox = valuesOf(tree, "sandbox").some(({ value }) => value === true);
  for (const access of ACCESSES) {
    section.deny[access] = valuesOf(tree, "deny").flatMap((deny) => valuesOf(deny, access))
      .map((node): Grant | undefined => {
        const items = (node.children ?? [node]).map(({ value }) => value).filter(isText);
        if (items.length > 0) return items.map((item) => place(access, item, origin));
        return node.value === true || undefined;
      })
      .reduce(union, undefined);
  }
}

async function parseUserFile(path: string, absolute: Origin["absolute"]): Promise<Section> {
  const jsonc = await import("jsonc-parser");
  const text = Deno.readTextFileSync(path).replace(/^\uFEFF/, "");
  const errors: { error: number; offset: number }[] = [];
  const tree = jsonc.parseTree(text, errors as never, { allowTrailingComma: true });
  const at = (offset = 0): string => `${path}:${text.slice(0, offset).split("\n").length}`;
  if (errors[0]) {
    const problem = jsonc.printParseErrorCode(errors[0].error);
    throw new DkError(`The policy file is not valid JSONC (${problem})`, {
      location: at(errors[0].offset),
    });
  }
  const origin: Origin = {
    known: ["sandbox", "deny", "allowImport", "trustedKeys"],
    absolute,
    locate: (keys) => Promise.resolve(at(jsonc.findNodeAtLocation(tree!, keys)?.offset)),
  };
  const section = await parseSection(jsonc.getNodeValue(tree!), origin);
  for (const { value: key, offset } of repeatedKeys(tree!)) {
    if (reported.has(`${offset} ${path}`)) continue;
    reported.add(`${offset} ${path}`);
    const effect = /^(allow|trust)/.test(key) ? "only the last counts" : "every restriction counts";
    log.warn(`${at(offset)}: The key "${key}" is given twice; ${effect}`);
  }
  restoreRestrictions(section, tree!, origin);
  return section;
}

/**
 * Reads the user's policy file and the project's `"policy"`, and joins them with the flags.
 *
 * @throws {DkError} With the place of a malformed setting.
 */
export async function readPolicy({ flags, project, witness }: PolicySources): Promise<Policy> {
  const from = (dir: string) => (path: string): string => {
    const home = /^~(\/|$)/.test(path) && witness.env("HOME");
    return resolve(dir, home ? home + path.slice(1) : path);
  };
  const userFile = findUserPolicy(witness);
  const user = userFile ? await parseUserFile(userFile, from(dirname(userFile))) : undefined;
  const own = project?.config.policy === undefined ? undefined : await parseSection(
    project.config.policy,
    {
      known: ["sandbox", "deny", "allowImport"],
      absolute: from(project.dir),
      locate: (keys) => project.locate(["policy", ...keys]),
    },
  );
  const deny: Policy["deny"] = {};
  for (const access of ACCESSES) {
    deny[access] = union(flags.deny[access], union(user?.deny[access], own?.deny[access]));
  }
  return {
    sandbox: flags.sandbox || ACCESSES.some((access) => flags.allow[access]) ||
      user?.sandbox === true || own?.sandbox === true,
    allow: flags.allow,
    deny,
    allowImport: union(flags.allowImport, user?.allowImport) ?? [],
    projectImport: own?.allowImport,
    trustedKeys: user?.trustedKeys ?? [],
  };
}
