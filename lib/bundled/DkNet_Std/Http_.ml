exception DownloadFailed = Transfer.DownloadFailed
exception DownloadNoncatchableSecurityViolation = Transfer.DownloadNoncatchableSecurityViolation

type progressphase = Transfer.progressphase =
  | DownloadInitializing
  | Downloading of { current_bytes : int64; total_bytes : int64 }
  | VerifyChecksum of { current_bytes : int64; total_bytes : int64 }

type progressfunction = progressphase -> [ `Continue | `Cancel ]

let rec make_folder path =
  if not (Sys.file_exists path || Filename.dirname path = path) then (
    make_folder (Filename.dirname path);
    try Sys.mkdir path 0o777 with Sys_error _ when Sys.file_exists path -> ())

(* The unfinished files of this process. [exit] must not leave them, but a forked child's must. *)
let drafts = Hashtbl.create 1

let discard draft (owner, channel) =
  if owner = Unix.getpid () then (
    close_out_noerr channel;
    try Sys.remove draft with Sys_error _ -> ())

let () = at_exit (fun () -> Hashtbl.iter discard drafts)

(* Replaces [path] with what [write] puts out, unless that fails. *)
let write_atomically path write =
  if Sys.file_exists path && Sys.is_directory path then raise (Sys_error (path ^ " is a folder"));
  let temp_dir = Filename.dirname path in
  make_folder temp_dir;
  let draft, channel =
    Filename.open_temp_file ~mode:[ Open_binary ] ~perms:0o666 ~temp_dir ".download" ".tmp"
  in
  let entry = (Unix.getpid (), channel) in
  Hashtbl.replace drafts draft entry;
  let publish () =
    close_out channel;
    Sys.rename draft path
  in
  Lwt.finalize
    (fun () -> Lwt.map publish (write channel))
    (fun () ->
      discard draft entry;
      Lwt.return (Hashtbl.remove drafts draft))

let parse_checksum checksum =
  let name, hash, hex =
    match checksum with
    | `SHA_256 hex -> ("SHA-256", Checksum.sha256 (), hex)
    | `SHA3_256 hex -> ("SHA3-256", Checksum.sha3_256 (), hex)
  in
  let is_digit = function '0' .. '9' | 'a' .. 'f' | 'A' .. 'F' -> true | _ -> false in
  if not (String.length hex = 64 && String.for_all is_digit hex) then
    Transfer.violation "%S is not a %s checksum, which has 64 hexadecimal digits" hex name;
  (name, hash, String.lowercase_ascii hex)

let download_url ?progress ?connect_timeout_ms ?max_time_ms ?allow_insecure_http
    ?(downloading_log_prefix = "Downloading ") ~checksum ~destination uri =
  let url = Uri.to_string uri in
  let options : Transfer.options =
    {
      progress;
      connect_timeout_ms;
      max_time_ms;
      allow_insecure_http = allow_insecure_http <> None;
      log_prefix = downloading_log_prefix;
      max_bytes = Int64.max_int;
    }
  in
  Transfer.guard url @@ fun () ->
  let name, hash, want = parse_checksum checksum in
  write_atomically (Fpath.to_string destination) @@ fun channel ->
  let store chunk =
    output_string channel chunk;
    Checksum.add hash chunk
  in
  let verify outcome =
    let size = LargeFile.pos_out channel in
    Transfer.report options url (VerifyChecksum { current_bytes = size; total_bytes = size });
    let got = Checksum.finish hash in
    if got <> want then
      Transfer.violation "The %s checksum of %s is %s, not %s%s" name (Transfer.show url) got want
        (if outcome = `Out_of_time then "; the download ran out of time" else "")
  in
  Lwt.map verify (Transfer.run options url store)

let download_uri = download_url

let fetch_url ?progress ?connect_timeout_ms ?max_time_ms ?allow_insecure_http
    ?(fetching_log_prefix = "Fetching ") ~max_sz uri =
  let url = Uri.to_string uri and content = Buffer.create 4096 in
  let options : Transfer.options =
    {
      progress;
      connect_timeout_ms;
      max_time_ms;
      allow_insecure_http = allow_insecure_http <> None;
      log_prefix = fetching_log_prefix;
      max_bytes = Int64.of_int (min max_sz Sys.max_string_length);
    }
  in
  Transfer.guard url @@ fun () ->
  Transfer.run options url (Buffer.add_string content)
  |> Lwt.map (function
       | `Complete -> Buffer.contents content
       | `Out_of_time -> Transfer.fail url "it ran out of time")
