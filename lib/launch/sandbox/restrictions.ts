import { areaOf } from "../../base/data_home.ts";
import { denoDenials } from "../../policy/deno_denials.ts";
import { type Policy, readPolicy, union } from "../../policy/read_policy.ts";
import type { PolicySources } from "../../policy/restricted.ts";
import { type Context, itemsOf } from "./grants.ts";
import { foldersOfScript } from "./read_guard.ts";

/** What decides how programs are confined. */
export interface SandboxSources extends PolicySources {
  dataHome: string;
  /** The script's path, if it was named by one. */
  entry?: string;
}

/** What the flags, the policy files and Deno's own denials say together. */
export interface Restrictions extends Context {
  policy: Policy;
  /** The variables that Deno still lets dk read, if it denies any. */
  envLeft?: string[];
  /** The folders from which a build may take its sources. Outside the sandbox, that is `/`. */
  roots: string[];
}

/**
 * Finds every restriction that is in force.
 *
 * @throws {DkError} If a policy file is malformed.
 */
export async function findRestrictions(sources: SandboxSources): Promise<Restrictions> {
  const { project, dataHome, entry, witness } = sources;
  const policy = await readPolicy(sources);
  const { allow, deny } = policy;
  const homes = [...project ? [project.dir] : [], ...entry ? foldersOfScript(entry, witness) : []];
  const places = [...homes, dataHome, ...itemsOf(allow.read), ...itemsOf(allow.write)];
  const { envLeft, net, ...paths } = denoDenials(places);
  if (envLeft || net || paths.read || paths.write || paths.run) witness.unrepeatable();
  for (const access of ["read", "write", "run"] as const) {
    deny[access] = union(deny[access], paths[access]);
  }
  deny.net = union(deny.net, net === "some hosts" ? [] : net);
  const own = (["libraries", "adhoc", "toolchains"] as const).map((area) => areaOf(dataHome, area));
  const roots = policy.sandbox ? [...homes, ...own, ...itemsOf(allow.read, ["/"])] : ["/"];
  return { policy, envLeft, roots, dataHome, witness };
}
