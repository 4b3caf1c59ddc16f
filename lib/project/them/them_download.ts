import { areaOf } from "../../base/data_home.ts";
import { DkError } from "../../base/errors.ts";
import { lock } from "../../base/lock.ts";
import { log } from "../../base/log.ts";
import { makeScratch } from "../../base/scratch.ts";
import { downloadUrl } from "../../net/download.ts";
import { MAX_UNPACKED_BYTES, unpack } from "../../net/unpack.ts";
import { requireNet } from "../../policy/ask.ts";
import { fetchCommit } from "./them_git.ts";
import { type ArchiveSource, describeSource, type ThemSource } from "./them_source.ts";
import { withHostAbi, withoutSecrets } from "./them_source.ts";
import { findStored, store, type StoredLibrary } from "./them_store.ts";

const CONNECT_TIMEOUT_MS = 30_000;
const MAX_TIME_MS = 30 * 60_000;

/** What to fetch, and how. */
export interface Download {
  id: string;
  source: ThemSource;
  /** The required checksum or commit, where that comes from, and the hint to show on a mismatch. */
  expected?: { pin: string; by: string; hint: string };
  /** Download even if the expected content is cached, to check that the source still gives it. */
  verify: boolean;
  /** The folder against which a relative path to a repository is resolved. */
  base: string;
  dataHome: string;
  allowInsecureHttp: boolean;
}

function insistOn({ id, source, expected }: Download, pin: string, from: string): void {
  if (!expected || expected.pin === pin) return;
  const what = "git" in source ? "commit" : "checksum";
  throw new DkError(
    `The ${what} of ${id} has changed: ${expected.by} has ${expected.pin}, but ${from} gives ${pin}`,
    { hint: expected.hint },
  );
}

/** Tries each mirror until one gives acceptable content. */
async function fetchArchive(
  source: ArchiveSource,
  request: Download,
  destination: string,
): Promise<{ pin: string; from: string }> {
  const failures: DkError[] = [];
  for (const written of source.url) {
    const url = withHostAbi(written);
    try {
      const { sha256 } = await downloadUrl(url, {
        destination,
        maxBytes: MAX_UNPACKED_BYTES,
        connectTimeoutMs: CONNECT_TIMEOUT_MS,
        maxTimeMs: MAX_TIME_MS,
        allowInsecureHttp: request.allowInsecureHttp,
        approve: (hop) => requireNet(`to fetch ${request.id}`, hop),
      });
      insistOn(request, sha256, withoutSecrets(url));
      for (const { message } of failures) log.warn(`${message}; another mirror was used`);
      return { pin: sha256, from: withoutSecrets(url) };
    } catch (error) {
      if (!(error instanceof DkError) || source.url.length === 1) throw error;
      failures.push(error);
    }
  }
  const reasons = failures.map(({ message }) => `\n  ${message}`).join("");
  throw new DkError(`No mirror gives ${request.id}:${reasons}`, {
    hint: [...new Set(failures.flatMap(({ hint }) => hint ?? []))].join("\n") || undefined,
  });
}

/**
 * Downloads a library into the data home. None of its code runs.
 *
 * @throws {DkError} If it cannot be fetched, does not match `expected`, or cannot be unpacked
 * safely.
 */
export async function downloadLibrary(request: Download): Promise<StoredLibrary> {
  const { id, source, expected, verify, dataHome } = request;
  using _ = await lock(`${areaOf(dataHome, "locks")}/library-${id}.lock`, {
    waitingFor: `another dk to fetch ${id}`,
  });
  const meanwhile = expected && !verify && findStored(dataHome, { id, pin: expected.pin });
  if (meanwhile) return meanwhile;
  log.info(`Fetching ${id} from ${describeSource(source)}`);
  using scratch = makeScratch(dataHome);
  const [archive, draft] = [`${scratch.path}/archive`, `${scratch.path}/library`];
  let fetched;
  if ("git" in source) {
    const commit = verify ? undefined : expected?.pin;
    const pin = await fetchCommit(source, { ...request, scratch: scratch.path, archive, commit });
    fetched = { pin, from: describeSource(source) };
    insistOn(request, pin, fetched.from);
  } else {
    fetched = await fetchArchive(source, request, archive);
  }
  await unpack(archive, `${draft}/files`, { name: fetched.from });
  return store(dataHome, { id, draft, ...fetched });
}
