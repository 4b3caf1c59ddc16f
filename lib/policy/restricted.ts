// Every build imports this file, so it is kept small: it only decides whether the rest of the
// policy code must be loaded.

import { isWhollyGranted } from "../base/env.ts";
import { ABSENT } from "../base/stamp.ts";
import type { Witness } from "../base/witness.ts";
import type { Access, PolicyFlags } from "./policy_flags.ts";

/** Every kind of access. */
export const ACCESSES: readonly Access[] = ["read", "write", "net", "run", "env"];

/** The inputs of the policy, other than the user's policy file and Deno's permissions. */
export interface PolicySources {
  flags: PolicyFlags;
  project?: {
    readonly dir: string;
    readonly config: { policy?: unknown };
    locate(keys: readonly (string | number)[]): Promise<string>;
  };
  witness: Witness;
}

/** Where the user's policy file would be. */
export function userPolicyPath(witness: Witness): string | undefined {
  const chosen = witness.env(Deno.build.os === "windows" ? "APPDATA" : "XDG_CONFIG_HOME");
  if (chosen) return `${chosen}/dk/policy.jsonc`;
  const home = witness.env("HOME");
  return home && `${home}/.config/dk/policy.jsonc`;
}

/** The user's policy file, if there is one and Deno lets dk read it. */
export function findUserPolicy(witness: Witness): string | undefined {
  const path = userPolicyPath(witness);
  if (!path) return;
  if (Deno.permissions.querySync({ name: "read", path }).state === "granted") {
    return witness.file(path).text === ABSENT ? undefined : path;
  }
  witness.unrepeatable();
}

/** Tells whether anything may restrict dk or the script. If not, no more of the policy is loaded. */
export function isRestricted({ flags, project, witness }: PolicySources): boolean {
  return flags.sandbox || project?.config.policy !== undefined ||
    findUserPolicy(witness) !== undefined ||
    ACCESSES.some((name) => flags.allow[name] || flags.deny[name] || !isWhollyGranted(name));
}
