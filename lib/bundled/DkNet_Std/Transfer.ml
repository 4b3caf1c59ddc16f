(* Redirects are followed here rather than by libcurl, so that every hop is checked before it is
   requested, and gets its own timers. *)

exception DownloadFailed of string
exception DownloadNoncatchableSecurityViolation of string

type progressphase =
  | DownloadInitializing
  | Downloading of { current_bytes : int64; total_bytes : int64 }
  | VerifyChecksum of { current_bytes : int64; total_bytes : int64 }

type options = {
  progress : (progressphase -> [ `Continue | `Cancel ]) option;
  connect_timeout_ms : int option;
  max_time_ms : int option;
  allow_insecure_http : bool;
  log_prefix : string;
  max_bytes : int64;
}

let max_redirects = 20
let max_redirect_body = 1_000_000L

(* To libcurl, no connection timeout means five minutes. This one is twelve days. *)
let unlimited_ms = 0x3FFF_FFFF

(* A URL for messages: without the name and password that it may hold. *)
let show url = Uri.to_string (Uri.with_userinfo (Uri.of_string url) None)
let scheme url = Option.map String.lowercase_ascii (Uri.scheme (Uri.of_string url))

let fail url format =
  let raise_with reason = raise (DownloadFailed ("Cannot download " ^ show url ^ ": " ^ reason)) in
  Printf.ksprintf raise_with format

let violation format =
  Printf.ksprintf (fun message -> raise (DownloadNoncatchableSecurityViolation message)) format

let report options url phase =
  match options.progress with
  | Some progress when progress phase = `Cancel -> fail url "it was cancelled"
  | _ -> ()

let check_channel options ~from url =
  match (from, scheme url) with
  | _, Some "https" -> ()
  | Some from, next when scheme from = Some "https" || next <> Some "http" ->
      violation "%s redirects to %s, which is not an https URL" (show from) (show url)
  | _, Some "http" ->
      if not options.allow_insecure_http then
        violation "%s is not an https URL, and insecure HTTP is not allowed" (show url)
  | _ -> fail url "only https and http URLs can be downloaded"

let limit = function Some ms when ms > 0 -> min ms unlimited_ms | _ -> unlimited_ms

let configure options url handle =
  Curl.set_url handle url;
  Curl.set_protocols handle [ CURLPROTO_HTTP; CURLPROTO_HTTPS ];
  Curl.set_useragent handle "DkNet_Std.Http";
  Curl.set_nosignal handle true;
  Curl.set_forbidreuse handle true;
  Curl.set_connecttimeoutms handle (limit options.connect_timeout_ms);
  Curl.set_timeoutms handle (limit options.max_time_ms);
  if scheme url = Some "https" then Option.iter (Curl.set_cainfo handle) (Certificates.bundle ())

let is_success status = status >= 200 && status < 300
let is_redirect status = List.mem status [ 301; 302; 303; 307; 308 ]
let refuse_status url status = fail url "the server answered with status %d" status

(* Takes each piece of a response's body. *)
let receiver options url handle sink =
  let received = ref 0L in
  fun chunk ->
    received := Int64.add !received (Int64.of_int (String.length chunk));
    let status = Curl.get_responsecode handle in
    if is_success status then (
      let total_bytes = max 0L (Int64.of_float (Curl.get_contentlengthdownload handle)) in
      if max total_bytes !received > options.max_bytes then
        fail url "it is larger than %Ld bytes" options.max_bytes;
      sink chunk;
      report options url (Downloading { current_bytes = !received; total_bytes }))
    else if (not (is_redirect status)) || !received > max_redirect_body then
      refuse_status url status

let conclude options url handle ~started (code : Curl.curlCode) =
  let status = Curl.get_responsecode handle in
  (* libcurl has one code for both timers, and rounds to milliseconds. *)
  let elapsed_ms = 1000. *. (Unix.gettimeofday () -. started) in
  let used_all_time = elapsed_ms +. 5. >= float_of_int (limit options.max_time_ms) in
  match code with
  | CURLE_OK when is_success status -> `Complete
  | CURLE_OK when is_redirect status && Curl.get_redirecturl handle <> "" ->
      `Redirect (Curl.get_redirecturl handle)
  | CURLE_OK -> refuse_status url status
  | CURLE_OPERATION_TIMEOUTED when used_all_time -> `Out_of_time
  | CURLE_OPERATION_TIMEOUTED -> fail url "no connection in time"
  | CURLE_SSL_CACERT | CURLE_SSL_PEER_CERTIFICATE ->
      violation "The certificate of %s is not trusted; SSL_CERT_FILE names authorities to trust"
        (show url)
  | code -> fail url "%s" (Curl.strerror code)

let request options url sink =
  let handle = Curl.init () and started = Unix.gettimeofday () in
  let receive = receiver options url handle sink in
  (* An exception cannot pass through libcurl, so it waits here while the transfer is stopped. *)
  let pending = ref None in
  let write chunk =
    match receive chunk with
    | () -> String.length chunk
    | exception error ->
        pending := Some error;
        0
  in
  Lwt.finalize
    (fun () ->
      configure options url handle;
      Curl.set_writefunction handle write;
      Event_loop.perform handle
      |> Lwt.map (fun code ->
             Option.iter raise !pending;
             conclude options url handle ~started code))
    (fun () -> Lwt.return (Curl.cleanup handle))

(** Hands the content at [first] to [sink], and tells whether it ended within [max_time_ms]. *)
let run options first sink =
  let rec hop count ~from url =
    if count > max_redirects then fail first "it redirects more than %d times" max_redirects;
    check_channel options ~from url;
    Logs.debug (fun log -> log "%s%s" options.log_prefix (show url));
    report options url DownloadInitializing;
    Lwt.bind (request options url sink) (function
      | `Redirect next -> hop (count + 1) ~from:(Some url) next
      | (`Complete | `Out_of_time) as outcome -> Lwt.return outcome)
  in
  hop 0 ~from:None first

(** Runs [action] so that it fails only inside its thread, and with the documented exceptions. *)
let guard url action =
  Lwt.catch action (function
    | Sys_error reason | Curl.CurlException (_, _, reason) ->
        Lwt.wrap (fun () -> fail url "%s" reason)
    | error -> Lwt.fail error)

let () =
  Printexc.register_printer (function
    | DownloadFailed message -> Some ("DownloadFailed: " ^ message)
    | DownloadNoncatchableSecurityViolation message ->
        Some ("DownloadNoncatchableSecurityViolation: " ^ message)
    | _ -> None)
