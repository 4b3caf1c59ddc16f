(** Verified downloads over libcurl. Every failure arrives inside the returned thread. *)

exception DownloadFailed of string
(** No connection, a status other than 2xx, too many bytes or redirects, or a cancellation. *)

exception DownloadNoncatchableSecurityViolation of string
(** A wrong checksum, an untrusted certificate, [http] without [allow_insecure_http], or a redirect
    from [https] to anything else. *)

(** The first two phases repeat after a redirect. [total_bytes] is 0 if the server does not say. *)
type progressphase =
  | DownloadInitializing
  | Downloading of { current_bytes : int64; total_bytes : int64 }
  | VerifyChecksum of { current_bytes : int64; total_bytes : int64 }

type progressfunction = progressphase -> [ `Continue | `Cancel ]

val download_url :
  ?progress:progressfunction ->
  ?connect_timeout_ms:int ->
  ?max_time_ms:int ->
  ?allow_insecure_http:unit ->
  ?downloading_log_prefix:string ->
  checksum:[ `SHA_256 of string | `SHA3_256 of string ] ->
  destination:Fpath.t ->
  Uri.t ->
  unit Lwt.t
(** Downloads to the file [destination], and makes its folders. The file appears only when it is
    complete and has the hexadecimal [checksum]; after a failure an existing one is untouched.

    Both timers are unlimited by default, and start anew after a redirect. A download that
    [max_time_ms] cuts short fails as a wrong checksum. *)

val download_uri :
  ?progress:progressfunction ->
  ?connect_timeout_ms:int ->
  ?max_time_ms:int ->
  ?allow_insecure_http:unit ->
  ?downloading_log_prefix:string ->
  checksum:[ `SHA_256 of string | `SHA3_256 of string ] ->
  destination:Fpath.t ->
  Uri.t ->
  unit Lwt.t
(** The name of {!download_url} before dk 2.4. *)

val fetch_url :
  ?progress:progressfunction ->
  ?connect_timeout_ms:int ->
  ?max_time_ms:int ->
  ?allow_insecure_http:unit ->
  ?fetching_log_prefix:string ->
  max_sz:int ->
  Uri.t ->
  string Lwt.t
(** Fetches at most [max_sz] bytes into memory. A part of the content is never returned: with no
    checksum to show it, running past [max_time_ms] is a [DownloadFailed]. *)
