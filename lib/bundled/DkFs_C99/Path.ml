let kind_of path =
  match Unix.LargeFile.lstat path with
  | info -> Some info.st_kind
  | exception Unix.Unix_error ((ENOENT | ENOTDIR), _, _) -> None

let rec remove ~force path =
  let unprotect () = if force then try Unix.chmod path 0o700 with Unix.Unix_error _ -> () in
  match kind_of path with
  | None -> ()
  | Some S_DIR ->
      unprotect ();
      Array.iter (fun name -> remove ~force (Filename.concat path name)) (Sys.readdir path);
      Unix.rmdir path
  | Some kind ->
      if Sys.win32 && kind = S_REG then unprotect ();
      Unix.unlink path

let rm ?recurse ?force ?kill paths =
  let remove_one given =
    (* With a final slash, the system would follow a link. *)
    let trimmed = Fpath.rem_empty_seg given in
    let path = Fpath.to_string trimmed in
    if Fpath.is_root trimmed || Fpath.is_rel_seg (Filename.basename path) then
      Outcome.fail "%s: A root, . and .. are never removed" path;
    match kind_of path with
    | None -> if force = None then Outcome.fail "%s: No such file or directory" path
    | Some S_DIR when recurse = None -> Outcome.fail "%s: Is a folder, which needs recurse" path
    | Some _ ->
        if kill <> None then Holders.kill path;
        remove ~force:(force <> None) path
  in
  Outcome.of_each remove_one paths

let __init (_ : DkCoder_Std.Context.t) =
  let recurse = Command.flag [ "r"; "recurse" ] "Remove folders with all that they hold." in
  let rm recurse force kill paths = rm ?recurse ?force ?kill paths in
  Command.run __MODULE_ID__ ~doc:"Work on files and folders alike."
    [
      ( "rm",
        "Remove files, links and folders.",
        Cmdliner.Term.(const rm $ recurse $ Command.force $ Command.kill $ Command.paths "PATH") );
    ]
