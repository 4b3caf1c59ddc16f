// A project may say where its cache is, but not whom to trust: a result signed by a stranger would
// enter the data home, and from there the programs of other projects.

import { DkError, UsageError } from "../../base/errors.ts";
import { log } from "../../base/log.ts";
import { VERSION } from "../../base/version.ts";
import type { Witness } from "../../base/witness.ts";
import { findCertificates } from "../../net/download_certificates.ts";
import { requireNet } from "../../policy/ask.ts";
import type { PolicyFlags } from "../../policy/policy_flags.ts";
import { readPolicy } from "../../policy/read_policy.ts";
import type { PolicySources } from "../../policy/restricted.ts";
import type { RemoteCache } from "../engine.ts";
import { HttpCache } from "./remote_cache.ts";
import { findBuildKey, openBuildKey, type Verifier, verifierFor } from "./remote_key.ts";

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

/** The settings and the project file that say which shared cache to use, and how. */
export interface RemoteCacheRequest {
  settings: {
    remoteCache?: string;
    remoteCacheWrite: boolean;
    trustedKeys: readonly string[];
    offline: boolean;
    dataHome: string;
    policy: PolicyFlags;
    witness: Witness;
  };
  project: NonNullable<PolicySources["project"]> & { config: { remoteCache?: unknown } };
}

function parseCacheUrl(text: unknown): URL | undefined {
  const url = typeof text === "string" ? URL.parse(text) : null;
  if (url?.protocol !== "https:" && url?.protocol !== "http:") return;
  if (!url.pathname.endsWith("/")) url.pathname += "/";
  return url;
}

async function cacheUrl({ settings, project }: RemoteCacheRequest): Promise<URL> {
  const url = parseCacheUrl(settings.remoteCache ?? project.config.remoteCache);
  if (url) return url;
  if (settings.remoteCache !== undefined) {
    throw new UsageError("--remote-cache takes an https or http URL");
  }
  if (project.config.remoteCache === undefined) {
    throw new UsageError("--remote-cache-write and --trusted-key need a remote cache", {
      hint: 'Add --remote-cache URL, or "remoteCache" to dkproject.jsonc',
    });
  }
  throw new DkError('"remoteCache" must be an https or http URL', {
    location: await project.locate(["remoteCache"]),
    hint: "A project can only name its cache. Writing takes --remote-cache-write, and trust " +
      'takes --trusted-key or "trustedKeys" in your own policy file',
  });
}

/** Moves the name and password out of `url`, into the header that carries them. */
function takeCredentials(url: URL, allowInsecureHttp: boolean): Record<string, string> {
  if (!url.username && !url.password) return {};
  const pair = [url.username, url.password].map((part) =>
    new URLSearchParams(`_=${part.replace(/[+&]/g, encodeURIComponent)}`).get("_")
  );
  url.username = url.password = "";
  if (url.protocol === "http:" && !LOOPBACK.test(url.hostname) && !allowInsecureHttp) {
    throw new DkError(`The password for ${url} would travel in plain http`, {
      hint: "Use https, or accept the risk with --allow-insecure-http",
    });
  }
  return { authorization: `Basic ${new TextEncoder().encode(pair.join(":")).toBase64()}` };
}

/**
 * Opens the shared cache that the settings or the project name. Gives `undefined` if dk is offline,
 * trusts no key or may not reach the server.
 *
 * @throws {DkError} If its URL or a key is malformed.
 */
export async function openRemoteCache(
  request: RemoteCacheRequest,
): Promise<RemoteCache | undefined> {
  const { settings, project } = request;
  const { dataHome, remoteCacheWrite: writes, policy: flags, witness } = settings;
  const base = await cacheUrl(request);
  const headers = {
    "user-agent": `dk/${VERSION}`,
    ...takeCredentials(base, flags.allowInsecureHttp),
  };
  const { trustedKeys } = await readPolicy({ flags, project, witness });
  const own = writes ? await openBuildKey(dataHome) : await findBuildKey(dataHome);
  const trusted = new Map<string, Verifier>();
  for (const key of [...settings.trustedKeys, ...trustedKeys, ...own ? [own.publicKey] : []]) {
    trusted.set(key, await verifierFor(key));
  }
  function without(reason: string): undefined {
    log.warn(`Not using the remote cache ${base}: ${reason}`);
    if (writes) witness.unrepeatable();
  }
  if (settings.offline) return writes ? without("--offline forbids it") : undefined;
  if (trusted.size === 0) return without("no key is trusted; --trusted-key names one");
  try {
    requireNet("to use the remote cache", base);
  } catch (error) {
    if (!(error instanceof DkError)) throw error;
    return without(error.message);
  }
  const isSecure = base.protocol === "https:";
  return new HttpCache({
    base,
    headers,
    client: isSecure ? Deno.createHttpClient({ caCerts: findCertificates() }) : undefined,
    trusted,
    signer: writes ? own : undefined,
    onUnwritten: () => witness.unrepeatable(),
  });
}
