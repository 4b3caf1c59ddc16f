(* The client of download_contract.ts for DkNet_Std.Http. *)

module Http = DkNet_Std.Http

let given name =
  let prefix = name ^ "=" in
  let after text = String.sub text (String.length prefix) (String.length text - String.length prefix) in
  List.find_opt (String.starts_with ~prefix) (Array.to_list Sys.argv) |> Option.map after

let number name = Option.map int_of_string (given name)
let phases = ref []

let progress : Http.progressfunction =
 fun phase ->
  let counts = Printf.sprintf ":%Ld/%Ld" in
  let name, detail =
    match phase with
    | DownloadInitializing -> ("init", "")
    | Downloading { current_bytes; total_bytes } -> ("downloading", counts current_bytes total_bytes)
    | VerifyChecksum { current_bytes; total_bytes } -> ("verify", counts current_bytes total_bytes)
  in
  (match !phases with ("downloading", _) :: earlier when name = "downloading" -> phases := earlier | _ -> ());
  phases := (name, detail) :: !phases;
  if given "cancel" = Some name then `Cancel else `Continue

let act () =
  let uri = Uri.of_string (Option.get (given "url")) in
  let allow_insecure_http = Option.map ignore (given "insecure") in
  let connect_timeout_ms = number "connect" and max_time_ms = number "time" in
  let later url = Lwt.bind (Lwt_unix.sleep 0.1) (fun () -> Http.fetch_url ~max_sz:0 (Uri.of_string url)) in
  ignore (Option.map later (given "meanwhile"));
  match given "to" with
  | None ->
      Http.fetch_url ~progress ?connect_timeout_ms ?max_time_ms ?allow_insecure_http
        ~max_sz:(Option.get (number "max")) uri
      |> Lwt.map (fun content ->
             "fetched " ^ Cryptokit.(transform_string (Hexa.encode ()) (hash_string (Hash.sha256 ()) content)))
  | Some path ->
      let checksum =
        match given "sha3" with Some hex -> `SHA3_256 hex | None -> `SHA_256 (Option.get (given "sha256"))
      in
      Http.download_url ~progress ?connect_timeout_ms ?max_time_ms ?allow_insecure_http ~checksum
        ~destination:(Fpath.v path) uri
      |> Lwt.map (fun () -> "saved")

let () =
  (* Outside the handler, because a failure must arrive inside the thread. *)
  let thread = act () in
  print_endline
    (try Lwt_main.run thread with
    | Http.DownloadFailed message -> "failed " ^ message
    | Http.DownloadNoncatchableSecurityViolation message -> "violation " ^ message);
  print_string (String.concat " " (List.rev_map (fun (name, detail) -> name ^ detail) !phases))
