// The client of download_contract.ts for the TypeScript downloader.

import { sha256 } from "../../lib/base/hash.ts";
import { print } from "../../lib/base/log.ts";
import {
  DownloadFailed,
  DownloadNoncatchableSecurityViolation,
  downloadUrl,
  fetchUrl,
  type TransferOptions,
} from "../../lib/net/download.ts";

const given = Object.fromEntries(Deno.args.map((argument) => argument.split(/=(.*)/)));
const NAMES = {
  DownloadInitializing: "init",
  Downloading: "downloading",
  VerifyChecksum: "verify",
};
const phases: string[] = [];

const options: TransferOptions = {
  allowInsecureHttp: "insecure" in given,
  connectTimeoutMs: given.connect && Number(given.connect),
  maxTimeMs: given.time && Number(given.time),
  progress(step) {
    const name = NAMES[step.phase];
    if (name === "downloading" && phases.at(-1)?.startsWith(name)) phases.pop();
    phases.push("totalBytes" in step ? `${name}:${step.currentBytes}/${step.totalBytes}` : name);
    return name === given.cancel ? "cancel" : "continue";
  },
};

async function act() {
  if (given.meanwhile) setTimeout(() => fetchUrl(given.meanwhile), 100);
  if (!given.to) {
    return `fetched ${sha256(await fetchUrl(given.url, { ...options, maxBytes: +given.max }))}`;
  }
  const checksum = given.sha3 ? { sha3_256: given.sha3 } : { sha256: given.sha256 };
  await downloadUrl(given.url, { ...options, checksum, destination: given.to });
  return "saved";
}

const outcome = await act().catch((error) => {
  if (error instanceof DownloadFailed) return `failed ${error.message}`;
  if (error instanceof DownloadNoncatchableSecurityViolation) return `violation ${error.message}`;
  throw error;
});
print(`${outcome}\n${phases.join(" ")}`);
