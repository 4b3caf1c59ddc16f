(* Notes, kept in an SQLite database. *)

type note = { id : int; text : string }

let open_file path =
  let db = Sqlite3.db_open path in
  Sqlite3.Rc.check
    (Sqlite3.exec db "create table if not exists notes (id integer primary key, text text not null)");
  db

(* The values are bound and never written into the SQL. *)
let query db sql values =
  let statement = Sqlite3.prepare db sql in
  Fun.protect ~finally:(fun () -> ignore (Sqlite3.finalize statement)) @@ fun () ->
  Sqlite3.Rc.check (Sqlite3.bind_values statement values);
  let add notes row =
    { id = Sqlite3.Data.to_int_exn row.(0); text = Sqlite3.Data.to_string_exn row.(1) } :: notes
  in
  let code, notes = Sqlite3.fold statement ~f:add ~init:[] in
  Sqlite3.Rc.check code;
  List.rev notes

let all db = query db "select id, text from notes order by id" []

let add db text =
  List.hd (query db "insert into notes (text) values (?) returning id, text" [ TEXT text ])

let remove db id =
  query db "delete from notes where id = ? returning id, text" [ INT (Int64.of_int id) ] <> []
