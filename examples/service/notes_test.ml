(* Notes outlive the process that wrote them. *)

let () =
  let path = Filename.temp_file "notes" ".db" in
  Fun.protect ~finally:(fun () -> Sys.remove path) @@ fun () ->
  let db = Notes.open_file path in
  let note = Notes.add db "café" in
  assert (Sqlite3.db_close db);
  assert (Notes.all (Notes.open_file path) = [ note ])
