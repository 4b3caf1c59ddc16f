let is_folder path = try Sys.is_directory path with Sys_error _ -> false

let rec make ?mode path =
  if not (is_folder path) then (
    let parent = Filename.dirname path in
    if parent <> path then make parent;
    match Unix.mkdir path (Option.value mode ~default:0o777) with
    | () -> Option.iter (Unix.chmod path) mode
    | exception Unix.Unix_error (EEXIST, _, _) when is_folder path -> ())

let mkdir ?mode paths = Outcome.of_each (fun path -> make ?mode (Fpath.to_string path)) paths

let rm ?force ?kill paths =
  let remove_one given =
    let path = Fpath.to_string (Fpath.rem_empty_seg given) in
    if Sys.file_exists path && not (is_folder path) then Outcome.fail "%s: Not a folder" path;
    match Path.rm ~recurse:() ?force ?kill [ given ] with
    | Ok () -> ()
    | Error (`Msg message) -> Outcome.fail "%s" message
  in
  Outcome.of_each remove_one paths

let __init (_ : DkCoder_Std.Context.t) =
  let mkdir mode paths = mkdir ?mode paths and rm force kill paths = rm ?force ?kill paths in
  Command.run __MODULE_ID__ ~doc:"Make and remove folders."
    [
      ( "mkdir",
        "Make folders, and those above them.",
        Cmdliner.Term.(const mkdir $ Command.mode $ Command.paths "DIR") );
      ( "rm",
        "Remove folders with all that they hold.",
        Cmdliner.Term.(const rm $ Command.force $ Command.kill $ Command.paths "DIR") );
    ]
