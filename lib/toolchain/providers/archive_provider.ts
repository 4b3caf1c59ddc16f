// The `Env` version of a tool takes its compiler and packages from `stdexport-<abi>.zip`. Each
// distinct archive gets its own installation, named by its hash, so a changed archive never
// disturbs a running build.

import { checksum, readCacheFile, writeCacheFile } from "../../base/cache_file.ts";
import { areaOf } from "../../base/data_home.ts";
import { DkError } from "../../base/errors.ts";
import { sha256File } from "../../base/hash.ts";
import { HOST_ABI } from "../../base/host.ts";
import { resolve } from "../../base/path.ts";
import { pathOfUrl } from "../../base/path_of_url.ts";
import { makeScratch } from "../../base/scratch.ts";
import { ABSENT } from "../../base/stamp.ts";
import { fits, readReceipt, type Receipt } from "../store/receipt.ts";
import type { ToolchainRequest } from "../request.ts";

/** The name of the archive for this machine. */
export const ARCHIVE = `stdexport-${HOST_ABI}.zip`;

const TAG = "dk-env-1";

/** The hash and stamp of the archive that was last seen at a path or URL. */
interface Seen {
  sha256: string;
  stamp: string;
}

function memoOf(place: string, { dataHome }: ToolchainRequest): string {
  return `${areaOf(dataHome, "memos")}/env-${checksum(place)}`;
}

function nameOf(sha256: string): string {
  return `env-${sha256.slice(0, 24)}`;
}

async function install(path: string, sha256: string, request: ToolchainRequest): Promise<Receipt> {
  return readReceipt(nameOf(sha256), request) ??
    await (await import("./unpack_export.ts")).unpackExport(path, nameOf(sha256), request);
}

async function fromFile(path: string, request: ToolchainRequest): Promise<Receipt> {
  const { text, settled } = request.witness.file(path);
  if (text === ABSENT) {
    throw new DkError(`Cannot find the archive "${path}"`, {
      hint:
        `--env-url-base names the folder that holds ${ARCHIVE}; scripts/make_stdexport.ts makes it`,
    });
  }
  const memo = memoOf(path, request);
  let seen = readCacheFile<Seen>(memo, TAG);
  if (seen?.stamp !== text) {
    seen = { sha256: sha256File(path), stamp: settled ? text : "" };
    writeCacheFile(memo, TAG, seen);
  }
  return await install(path, seen.sha256, request);
}

async function fromServer(url: URL, request: ToolchainRequest): Promise<Receipt> {
  request.witness.unrepeatable();
  const memo = memoOf(url.href, request);
  if (request.offline) {
    const seen = readCacheFile<Seen>(memo, TAG);
    const receipt = seen && readReceipt(nameOf(seen.sha256), request);
    if (receipt) return receipt;
    throw new DkError(`Cannot download ${ARCHIVE}, because --offline forbids downloads`, {
      hint: "Run once without --offline, or give --env-url-base a folder",
    });
  }
  const { DownloadFailed, downloadUrl, fetchUrl } = await import("../../net/download.ts");
  const { allowInsecureHttp } = request;
  // The checksum file beside the archive reveals a change without downloading the archive.
  const published = await fetchUrl(`${url}.sha256`, { allowInsecureHttp, maxBytes: 1024 }).then(
    (bytes) => /^[0-9a-f]{64}\b/.exec(new TextDecoder().decode(bytes))?.[0],
    (error) => error instanceof DownloadFailed ? undefined : Promise.reject(error),
  );
  let sha256 = published;
  let receipt = published && readReceipt(nameOf(published), request);
  if (!receipt) {
    using scratch = makeScratch(request.dataHome);
    const destination = `${scratch.path}/${ARCHIVE}`;
    const wanted = published ? { sha256: published } : undefined;
    ({ sha256 } = await downloadUrl(url, { destination, checksum: wanted, allowInsecureHttp }));
    receipt = await install(destination, sha256, request);
  }
  writeCacheFile(memo, TAG, { sha256, stamp: "" });
  return receipt;
}

/** Installs the archive under `base`, a URL or a folder, unless one with its hash is installed. */
export async function installArchive(base: string, request: ToolchainRequest): Promise<Receipt> {
  const url = /^[a-z]{2,}:\/\//i.test(base) && URL.parse(`${base.replace(/\/$/, "")}/${ARCHIVE}`);
  const receipt = url && url.protocol !== "file:" ? await fromServer(url, request) : await fromFile(
    url ? pathOfUrl(url) : resolve(base, ARCHIVE),
    request,
  );
  const { version } = receipt.compiler!;
  if (fits(version, request.version)) return receipt;
  throw new DkError(
    `${ARCHIVE} holds OCaml ${version}, not ${request.version ?? "4.13 or later"}`,
    {
      hint: 'Make the archive from another compiler, or change "ocaml" in dkproject.jsonc',
    },
  );
}
