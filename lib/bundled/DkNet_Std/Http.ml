include Http_

type shared = {
  connect_timeout_ms : int option;
  max_time_ms : int option;
  allow_insecure_http : unit option;
  uri : Uri.t;
}

let option kind names ~docv ~doc = Cmdliner.Arg.(opt (some kind) None & info names ~docv ~doc)

let count =
  let parse text =
    match int_of_string_opt text with
    | Some number when number > 0 -> Ok number
    | _ -> Error (`Msg (Printf.sprintf "invalid value %S, expected a number above 0" text))
  in
  Cmdliner.Arg.conv (parse, Format.pp_print_int)

let shared () =
  let make _ connect_timeout_ms max_time_ms insecure url =
    let allow_insecure_http = if insecure then Some () else None in
    { connect_timeout_ms; max_time_ms; allow_insecure_http; uri = Uri.of_string url }
  in
  let timer name doc = Cmdliner.Arg.value (option count [ name ] ~docv:"MS" ~doc) in
  Cmdliner.Term.(
    const make
    $ Tr1Logs_Term.TerminalCliOptions.term ~short_opts:() ()
    $ timer "connect-timeout-ms" "The longest wait for a connection."
    $ timer "max-time-ms" "The longest transfer."
    $ Cmdliner.Arg.(value & flag & info [ "allow-insecure-http" ] ~doc:"Accept an http URL.")
    $ Cmdliner.Arg.(required & pos 0 (some string) None & info [] ~docv:"URL"))

let status_of thread =
  let failed status message =
    prerr_endline (__MODULE_ID__ ^ ": " ^ message);
    `Ok status
  in
  match Lwt_main.run thread with
  | () -> `Ok 0
  | exception DownloadFailed message -> failed 1 message
  | exception DownloadNoncatchableSecurityViolation message -> failed 2 message

let download { connect_timeout_ms; max_time_ms; allow_insecure_http; uri } sha2 sha3 destination =
  let start checksum =
    (* Ending by [exit] removes the unfinished file. *)
    let exit_on (signal, status) = ignore (Lwt_unix.on_signal signal (fun _ -> exit status)) in
    List.iter exit_on [ (Sys.sigint, 130); (Sys.sigterm, 143) ];
    download_url ?connect_timeout_ms ?max_time_ms ?allow_insecure_http ~checksum ~destination uri
    |> status_of
  in
  match (sha2, sha3) with
  | Some hex, None -> start (`SHA_256 hex)
  | None, Some hex -> start (`SHA3_256 hex)
  | _ -> `Error (true, "give exactly one of --sha256 and --sha3-256")

let fetch { connect_timeout_ms; max_time_ms; allow_insecure_http; uri } max_sz =
  set_binary_mode_out stdout true;
  fetch_url ?connect_timeout_ms ?max_time_ms ?allow_insecure_http ~max_sz uri
  |> Lwt.map print_string |> status_of

let __init (_ : DkCoder_Std.Context.t) =
  let exits =
    Cmdliner.Cmd.Exit.(
      info 1 ~doc:"if the download fails."
      :: info 2 ~doc:"on a wrong checksum or an insecure channel."
      :: defaults)
  in
  let about name doc = Cmdliner.Cmd.info name ~doc ~exits in
  let command name doc term = Cmdliner.Cmd.v (about name doc) (Cmdliner.Term.ret term) in
  let checksum name doc = Cmdliner.Arg.(value (option string [ name ] ~docv:"HEX" ~doc)) in
  let output =
    let doc = "The file to write." in
    option Tr1Fpath_Cmdliner.Fpath_Cmdliner.fpath [ "o"; "output" ] ~docv:"FILE" ~doc
  in
  let max_size =
    let doc = "The most bytes to accept." in
    Cmdliner.Arg.(value & opt count 16_000_000 & info [ "max-size" ] ~docv:"BYTES" ~doc)
  in
  let commands =
    [
      command "download" "Download a URL to a file, and verify its checksum."
        Cmdliner.Term.(
          const download $ shared ()
          $ checksum "sha256" "The expected SHA-256."
          $ checksum "sha3-256" "The expected SHA3-256."
          $ Cmdliner.Arg.required output);
      command "fetch" "Write the content at a URL to standard output."
        Cmdliner.Term.(const fetch $ shared () $ max_size);
    ]
  in
  exit Cmdliner.Cmd.(eval' (group (about __MODULE_ID__ "Download over https.") commands))
