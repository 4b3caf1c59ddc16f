import { confirm } from "../base/confirm.ts";
import { DkError } from "../base/errors.ts";
import { hostOf, requireNet } from "../policy/ask.ts";
import { covers } from "../policy/covers.ts";
import { type Policy, readPolicy } from "../policy/read_policy.ts";
import { type PolicySources, userPolicyPath } from "../policy/restricted.ts";
import { fetchUrl } from "./download.ts";
import { showUrl } from "./download_transfer.ts";

const MAX_CODE_BYTES = 16 * 2 ** 20;
const CONNECT_TIMEOUT_MS = 30_000;

/** The hosts that the user has approved at the prompt since dk started. */
const confirmed = new Set<string>();

async function approve(url: URL, policy: Policy, sources: PolicySources): Promise<void> {
  const host = hostOf(url);
  const isListed = (list: string[]): boolean => list.some((item) => covers("net", item, host));
  if (policy.projectImport && !isListed(policy.projectImport)) {
    throw new DkError(`The project's policy allows no code from ${url.host}`, {
      location: await sources.project?.locate(["policy", "allowImport"]),
      hint: "A host must be in this list, and also be allowed by you, as with --allow-import",
    });
  }
  const isAllowed = policy.allowImport === true || isListed(policy.allowImport) ||
    confirmed.has(host) || confirm(`Fetch and run code from ${showUrl(url)}?`);
  if (!isAllowed) {
    const file = userPolicyPath(sources.witness) ?? "your policy file";
    throw new DkError(`Code from ${url.host} is not allowed: ${showUrl(url)}`, {
      hint: `Pass --allow-import=${url.host}, or list the host under "allowImport" in ${file}`,
    });
  }
  if (policy.allowImport !== true && !isListed(policy.allowImport)) confirmed.add(host);
  requireNet("to fetch code", url);
}

/**
 * Fetches the code that `-s` or `-u` names by URL, if the policy allows its host and the host of
 * each redirect.
 *
 * @throws {DkError} Before any request that is not allowed.
 */
export async function fetchCode(
  location: string,
  context: PolicySources & { offline: boolean },
): Promise<Uint8Array> {
  context.witness.unrepeatable();
  const url = URL.parse(location);
  if (url?.protocol === "file:") return await fetchUrl(url, { maxBytes: MAX_CODE_BYTES });
  if (url && context.offline) {
    throw new DkError(`Cannot fetch ${showUrl(url)} under --offline`, {
      hint: "Drop --offline, or save the code to a file and name that",
    });
  }
  const policy = await readPolicy(context);
  return await fetchUrl(location, {
    maxBytes: MAX_CODE_BYTES,
    connectTimeoutMs: CONNECT_TIMEOUT_MS,
    allowInsecureHttp: context.flags.allowInsecureHttp,
    approve: (hop) => approve(hop, policy, context),
  });
}
