import { DkError } from "../base/errors.ts";

/** A download that did not succeed: no connection, a bad status, too many bytes, a cancellation. */
export class DownloadFailed extends DkError {
  /** The class's name. */
  override name = "DownloadFailed";
}

/**
 * A wrong checksum or an insecure channel. Do not retry, or fall back on a less secure download.
 */
export class DownloadNoncatchableSecurityViolation extends DkError {
  /** The class's name. */
  override name = "DownloadNoncatchableSecurityViolation";
}
