let opener os =
  match (Sys.getenv_opt "BROWSER", os) with
  | Some program, _ when program <> "" -> (program, [])
  | _, `Windows -> ("rundll32", [ "url.dll,FileProtocolHandler" ])
  | _, (`OSX | `IOS) -> ("open", [])
  | _, `Android -> ("am", [ "start"; "-a"; "android.intent.action.VIEW"; "-d" ])
  | _ -> ("xdg-open", [])

let rec status_of pid =
  try snd (Unix.waitpid [] pid) with Unix.Unix_error (EINTR, _, _) -> status_of pid

let open_url ~os uri =
  let url = Uri.to_string uri and program, options = opener os in
  let fail reason = Error (`Msg (Printf.sprintf "Cannot open %s: %s" url reason)) in
  match Option.map String.lowercase_ascii (Uri.scheme uri) with
  | Some ("http" | "https" | "file") -> (
      let args = Array.of_list ((program :: options) @ [ url ]) in
      match status_of (Unix.create_process program args Unix.stdin Unix.stderr Unix.stderr) with
      | WEXITED 0 -> Ok ()
      | WEXITED code -> fail (Printf.sprintf "%s ended with status %d" program code)
      | WSIGNALED _ | WSTOPPED _ -> fail (program ^ " was stopped by a signal")
      | exception Unix.Unix_error (error, _, _) ->
          fail (program ^ ": " ^ Unix.error_message error ^ "; set BROWSER to a browser"))
  | _ -> fail "it is not an http, https or file URL"

let __init (_ : DkCoder_Std.Context.t) =
  let show url =
    open_url ~os:DkImplicit_Std.HostMachine.os (Uri.of_string url)
    |> Result.map_error (fun (`Msg message) -> message)
  in
  let url = Cmdliner.Arg.(required & pos 0 (some string) None & info [] ~docv:"URL") in
  let term = Cmdliner.Term.(const show $ url) in
  let command = Cmdliner.Cmd.(v (info "open" ~doc:"Show a URL.") term) in
  let about = Cmdliner.Cmd.info __MODULE_ID__ ~doc:"Use the web browser." in
  exit (Cmdliner.Cmd.eval_result (Cmdliner.Cmd.group about [ command ]))
