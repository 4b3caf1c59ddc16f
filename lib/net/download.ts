// The same contract as the OCaml library `DkNet_Std.Http`.

import { timingSafeEqual } from "@std/crypto/timing-safe-equal";
import { createHash } from "node:crypto";
import { makeParent, removeIfExists, statIfExists, uniqueName } from "../base/files.ts";
import { writeAll } from "../base/log.ts";
import { dirname, join } from "../base/path.ts";
import { DownloadFailed, DownloadNoncatchableSecurityViolation } from "./download_errors.ts";
import { reportProgress, showUrl, transfer, type TransferOptions } from "./download_transfer.ts";

export { DownloadFailed, DownloadNoncatchableSecurityViolation };
export type { ProgressPhase, TransferOptions } from "./download_transfer.ts";

/** What the content must hash to, in hexadecimal. */
export type Checksum = { sha256: string } | { sha3_256: string };

/** The options of {@linkcode downloadUrl}. */
export interface DownloadOptions extends TransferOptions {
  /** The file to write. Missing parent folders are created. */
  destination: string;
  /** Without it, any complete content is accepted. */
  checksum?: Checksum;
}

function parseUrl(url: string | URL): URL {
  const parsed = URL.parse(url);
  if (parsed) return parsed;
  throw new DownloadFailed(`"${url}" is not a URL`, { hint: "A URL starts with https://" });
}

function outOfTime(url: URL, options: TransferOptions): DownloadFailed {
  return new DownloadFailed(
    `Cannot download ${showUrl(url)}: it took longer than ${options.maxTimeMs} ms`,
  );
}

function parseChecksum(checksum: Checksum): { name: string; hex: string } {
  const [name, hex] = "sha256" in checksum
    ? ["SHA-256", checksum.sha256]
    : ["SHA3-256", checksum.sha3_256];
  if (/^[0-9a-f]{64}$/i.test(hex)) return { name, hex: hex.toLowerCase() };
  throw new DownloadNoncatchableSecurityViolation(`"${hex}" is not a ${name} checksum`, {
    hint: "A checksum has 64 hexadecimal digits",
  });
}

/**
 * Downloads an `https`, `http` or `file` URL to a file, and returns the content's SHA-256. The file
 * appears only when it is complete and verified; after a failure an existing one is untouched.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 *
 * const folder = await Deno.makeTempDir();
 * await Deno.writeTextFile(`${folder}/empty`, "");
 * const sha256 = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";
 * const options = { destination: `${folder}/copy`, checksum: { sha256 } };
 * assertEquals(await downloadUrl(`file://${folder}/empty`, options), { sha256 });
 * await Deno.remove(folder, { recursive: true });
 * ```
 *
 * @throws {DownloadNoncatchableSecurityViolation} For an insecure channel or a wrong checksum. A
 * download that `maxTimeMs` cuts short is reported as a wrong checksum.
 * @throws {DownloadFailed} For any other failure of the transfer.
 */
export async function downloadUrl(
  url: string | URL,
  options: DownloadOptions,
): Promise<{ sha256: string }> {
  const source = parseUrl(url);
  const want = options.checksum && parseChecksum(options.checksum);
  const sha2 = createHash("sha256");
  const sha3 = want?.name === "SHA3-256" ? createHash("sha3-256") : undefined;
  if (statIfExists(options.destination)?.isDirectory) {
    throw new DownloadFailed(`Cannot download to "${options.destination}": it is a folder`);
  }
  const draft = join(dirname(options.destination), `.download${uniqueName()}.tmp`);
  makeParent(draft);
  try {
    let size = 0, inTime: boolean;
    {
      using file = Deno.openSync(draft, { write: true, createNew: true });
      const sink = (chunk: Uint8Array): void => {
        writeAll(file, chunk);
        sha2.update(chunk);
        sha3?.update(chunk);
        size += chunk.length;
      };
      const logPrefix = options.logPrefix ?? "Downloading ";
      inTime = await transfer(source, { ...options, logPrefix, sink });
    }
    const sha256 = sha2.digest("hex");
    if (want) {
      const phase = { phase: "VerifyChecksum", currentBytes: size, totalBytes: size } as const;
      reportProgress(source, phase, options);
      const got = sha3?.digest("hex") ?? sha256;
      if (!timingSafeEqual(Uint8Array.fromHex(got), Uint8Array.fromHex(want.hex))) {
        throw new DownloadNoncatchableSecurityViolation(
          `The ${want.name} checksum of ${showUrl(source)} is ${got}, not ${want.hex}`,
          { hint: inTime ? undefined : `The download was stopped after ${options.maxTimeMs} ms` },
        );
      }
    } else if (!inTime) throw outOfTime(source, options);
    Deno.renameSync(draft, options.destination);
    return { sha256 };
  } finally {
    removeIfExists(draft);
  }
}

/**
 * Fetches an `https`, `http` or `file` URL into memory. Give `maxBytes` unless you trust the server.
 *
 * @throws {DownloadNoncatchableSecurityViolation} For an insecure channel.
 * @throws {DownloadFailed} For any other failure. A part of the content is never returned.
 */
export async function fetchUrl(
  url: string | URL,
  options: TransferOptions = {},
): Promise<Uint8Array> {
  const source = parseUrl(url);
  const chunks: Uint8Array[] = [];
  const sink = (chunk: Uint8Array): void => void chunks.push(chunk.slice());
  const logPrefix = options.logPrefix ?? "Fetching ";
  if (!await transfer(source, { ...options, logPrefix, sink })) throw outOfTime(source, options);
  return await new Blob(chunks as BlobPart[]).bytes();
}
