let pour input output =
  let chunk = Bytes.create 65536 in
  let rec loop () =
    let count = Stdlib.input input chunk 0 (Bytes.length chunk) in
    if count > 0 then (
      Stdlib.output output chunk 0 count;
      loop ())
  in
  loop ()

let replace path ~mode input =
  let temp_dir = Filename.dirname path in
  let draft, output = Filename.open_temp_file ~mode:[ Open_binary ] ~temp_dir ".copy" ".tmp" in
  try
    pour input output;
    close_out output;
    Unix.chmod draft mode;
    Unix.rename draft path
  with error ->
    close_out_noerr output;
    (try Sys.remove draft with Sys_error _ -> ());
    raise error

let copy ?mode ~src ~dest () =
  let source = Fpath.to_string src and target = Fpath.to_string dest in
  Outcome.of_action (fun () ->
      let info = Unix.LargeFile.stat source in
      if info.st_kind = S_DIR then Outcome.fail "%s: Is a folder, not a file" source;
      if Fpath.is_dir_path dest || (Sys.file_exists target && Sys.is_directory target) then
        Outcome.fail "%s: Is a folder; name the file to write" target;
      let mode = Option.value mode ~default:(info.st_perm land 0o777) in
      let input = open_in_bin source in
      Fun.protect
        ~finally:(fun () -> close_in_noerr input)
        (fun () ->
          match Dir.mkdir [ Fpath.v (Filename.dirname target) ] with
          | Error (`Msg message) -> Outcome.fail "%s" message
          | Ok () -> replace target ~mode input))

let __init (_ : DkCoder_Std.Context.t) =
  let copy mode src dest = copy ?mode ~src ~dest () in
  Command.run __MODULE_ID__ ~doc:"Work on files."
    [
      ( "copy",
        "Copy a file.",
        Cmdliner.Term.(const copy $ Command.mode $ Command.path 0 "SRC" $ Command.path 1 "DEST") );
    ]
