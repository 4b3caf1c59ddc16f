// Redirects are followed here rather than by `fetch`, so that every hop is checked and approved
// before it is requested, and gets its own timers.

import { DkError, messageOf } from "../base/errors.ts";
import { log } from "../base/log.ts";
import { VERSION } from "../base/version.ts";
import { findCertificates } from "./download_certificates.ts";
import { DownloadFailed, DownloadNoncatchableSecurityViolation } from "./download_errors.ts";

const CHUNK_BYTES = 1 << 16;
const MAX_REDIRECTS = 20;
const REDIRECTS = [301, 302, 303, 307, 308];

/** How far a download is. The first two phases repeat after a redirect. */
export type ProgressPhase =
  | { phase: "DownloadInitializing" }
  | {
    phase: "Downloading" | "VerifyChecksum";
    currentBytes: number;
    /** 0 if the server does not say. */
    totalBytes: number;
  };

/** The options of both `downloadUrl` and `fetchUrl`. */
export interface TransferOptions {
  /** The most bytes to accept. Unlimited by default. */
  maxBytes?: number;
  /** Accepts an `http` URL. A redirect from `https` to `http` is never accepted. */
  allowInsecureHttp?: boolean;
  /** Called before every request, redirects included. It refuses a URL by throwing. */
  approve?: (url: URL) => void | Promise<void>;
  /** Called at each step. It stops the download by returning `"cancel"`. */
  progress?: (phase: ProgressPhase) => "continue" | "cancel" | void;
  /**
   * The timeout for a server's response, in milliseconds, for each redirect. Unlimited by default.
   */
  connectTimeoutMs?: number;
  /** The timeout for the transfer, in milliseconds, for each redirect. Unlimited by default. */
  maxTimeMs?: number;
  /** The start of each debug message, in place of `Downloading ` or `Fetching `. */
  logPrefix?: string;
}

/** Takes the next piece of the content, which is valid only during the call. */
export type Sink = (chunk: Uint8Array) => void;

/** A URL for messages: without the name and password that it may hold. */
export function showUrl(url: URL): string {
  return Object.assign(new URL(url), { username: "", password: "" }).href;
}

/** Reports a phase, and throws {@linkcode DownloadFailed} if the answer is to cancel. */
export function reportProgress(url: URL, phase: ProgressPhase, options: TransferOptions): void {
  if (options.progress?.(phase) === "cancel") throw failure(url, "it was cancelled");
}

function failure(url: URL, reason: string, cause?: unknown): DownloadFailed {
  return new DownloadFailed(`Cannot download ${showUrl(url)}: ${reason}`, { cause });
}

function checkChannel(url: URL, from: URL | undefined, options: TransferOptions): void {
  if (url.protocol === "https:") return;
  if (from && (from.protocol === "https:" || url.protocol !== "http:")) {
    throw new DownloadNoncatchableSecurityViolation(
      `${showUrl(from)} redirects to ${showUrl(url)}, which is not an https URL`,
    );
  }
  if (url.protocol === "http:" && !options.allowInsecureHttp) {
    throw new DownloadNoncatchableSecurityViolation(`${showUrl(url)} is not an https URL`, {
      hint: "Use https, or accept the risk with --allow-insecure-http",
    });
  }
  if (url.protocol !== "http:" && url.protocol !== "file:") {
    throw failure(url, "only https, http and file URLs can be downloaded");
  }
}

/** Awaits a network or file operation, and turns its failure into a download error. */
async function attempt<T>(url: URL, step: Promise<T>): Promise<T> {
  try {
    return await step;
  } catch (error) {
    if (error instanceof DkError || error instanceof Deno.errors.NotCapable) throw error;
    const inner = error instanceof Error && error.cause ? error.cause : error;
    const reason = messageOf(inner).replace(/^error sending request.*? for .*?\): /, "");
    if (!/invalid peer certificate/.test(reason)) throw failure(url, reason, error);
    throw new DownloadNoncatchableSecurityViolation(
      `The certificate of ${url.host} is not trusted: ${reason}`,
      { hint: "SSL_CERT_FILE names a file of authorities to trust", cause: error },
    );
  }
}

async function pour(
  url: URL,
  body: { stream: ReadableStream<Uint8Array>; totalBytes: number },
  options: TransferOptions & { sink: Sink },
): Promise<void> {
  const { totalBytes } = body;
  const { maxBytes = Infinity } = options;
  const checkSize = (bytes: number): void => {
    if (bytes > maxBytes) throw failure(url, `it is larger than ${maxBytes} bytes`);
  };
  // One buffer serves the whole transfer, so that garbage does not pile up between collections.
  const reader = body.stream.getReader({ mode: "byob" });
  try {
    for (let currentBytes = 0, buffer = new ArrayBuffer(CHUNK_BYTES);;) {
      checkSize(totalBytes);
      reportProgress(url, { phase: "Downloading", currentBytes, totalBytes }, options);
      const { done, value: chunk } = await attempt(url, reader.read(new Uint8Array(buffer)));
      if (done) return;
      checkSize(currentBytes += chunk.length);
      options.sink(chunk);
      buffer = chunk.buffer;
    }
  } finally {
    await reader.cancel().catch(() => {});
  }
}

async function copyFile(url: URL, options: TransferOptions & { sink: Sink }): Promise<void> {
  const info = await attempt(url, Deno.stat(url));
  if (!info.isFile) throw failure(url, "it is not a file");
  const file = await attempt(url, Deno.open(url));
  await pour(url, { stream: file.readable, totalBytes: info.size }, options);
}

/** Makes one request. Returns the URL that it redirects to, or how the transfer ended. */
async function request(
  url: URL,
  options: TransferOptions & { sink: Sink },
): Promise<URL | "complete" | "out of time"> {
  const { connectTimeoutMs, maxTimeMs } = options;
  const caCerts = url.protocol === "https:" ? findCertificates() : undefined;
  using client = Deno.createHttpClient({ caCerts });
  const abort = new AbortController();
  const outOfTime = failure(url, `no answer within ${maxTimeMs} ms`);
  const noServer = failure(url, `no connection within ${connectTimeoutMs} ms`);
  const stopAfter = (ms: number | undefined, reason: DownloadFailed) =>
    ms ? setTimeout(() => abort.abort(reason), ms) : undefined;
  const connecting = stopAfter(connectTimeoutMs, noServer);
  const transferring = stopAfter(maxTimeMs, outOfTime);
  try {
    // A checksum is that of the bytes as stored, so nothing may be decompressed on the way.
    const headers = { "accept-encoding": "identity", "user-agent": `dk/${VERSION}` };
    const init = { client, headers, redirect: "manual", signal: abort.signal } as const;
    const response = await attempt(url, fetch(url, init));
    clearTimeout(connecting);
    if (response.ok) {
      const totalBytes = Number(response.headers.get("content-length"));
      await pour(url, { stream: response.body ?? new Blob().stream(), totalBytes }, options);
      return "complete";
    }
    await response.body?.cancel();
    const location = response.headers.get("location");
    const next = REDIRECTS.includes(response.status) && location && URL.parse(location, url);
    if (next) return next;
    throw failure(url, `the server answered with status ${response.status}`);
  } catch (error) {
    if (error === outOfTime) return "out of time";
    throw error;
  } finally {
    clearTimeout(connecting);
    clearTimeout(transferring);
  }
}

/** Hands the content at `url` to `sink`. Tells whether it ended within `maxTimeMs`. */
export async function transfer(
  url: URL,
  options: TransferOptions & { sink: Sink },
): Promise<boolean> {
  for (let hops = 0, at = url, from: URL | undefined; hops <= MAX_REDIRECTS; hops++) {
    checkChannel(at, from, options);
    await options.approve?.(at);
    log.debug(`${options.logPrefix}${showUrl(at)}`);
    reportProgress(at, { phase: "DownloadInitializing" }, options);
    if (at.protocol === "file:") return await copyFile(at, options).then(() => true);
    const outcome = await request(at, options);
    if (typeof outcome === "string") return outcome === "complete";
    [from, at] = [at, outcome];
  }
  throw failure(url, `it redirects more than ${MAX_REDIRECTS} times`);
}
