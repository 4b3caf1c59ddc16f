(* Calls every primitive of the package sqlite3, rightly and wrongly, and prints each answer. *)
open Sqlite3

let show name f =
  let answer =
    try f () with
    | Error text -> "Error " ^ text
    | RangeError (index, count) -> Printf.sprintf "RangeError %d %d" index count
    | other -> Printexc.to_string other
  in
  Printf.printf "%s: %s\n%!" name answer

let rc name f = show name (fun () -> Rc.to_string (f ()))
let int name f = show name (fun () -> string_of_int (f ()))
let unit name f = show name (fun () -> f (); "()")
let optional = Option.value ~default:"none"
let datum = function Data.BLOB bytes -> "BLOB " ^ String.escaped bytes | d -> Data.to_string_debug d
let join f cells = String.concat "," (List.map f (Array.to_list cells))
let db = db_open ":memory:"

(* With an argument, it also does what some versions of the real stubs do not survive. *)
let fragile = Array.length Sys.argv > 1

let query sql =
  show sql (fun () ->
      let add rows row = Gc.minor (); rows ^ join datum row ^ ";" in
      let statement = prepare db sql in
      let code, rows = fold statement ~f:add ~init:"" in
      let message = errmsg db in
      ignore (finalize statement);
      rows ^ Rc.to_string code ^ " " ^ message)

let () =
  show "version" (fun () -> string_of_bool (sqlite_version () > 3000000 && sqlite_version_info () > "3"));
  unit "absent" (fun () -> ignore (db_open ~mode:`NO_CREATE "absent.db"));
  unit "vfs" (fun () -> ignore (db_open ~vfs:"none" "absent.db"));
  rc "create" (fun () -> exec db "create table t (id integer primary key, v text, w)");
  rc "insert" (fun () -> exec db "insert into t values (1, 'é', null), (5000000000, 'b', x'0001')");
  int "changes" (fun () -> changes db);
  show "rowid" (fun () -> Int64.to_string (last_insert_rowid db));
  rc "twice" (fun () -> exec db "insert into t values (1, '', 2.5)");
  rc "errcode" (fun () -> errcode db);
  show "errmsg" (fun () -> errmsg db);
  let print row = print_endline (join optional row) and all = "select * from t" in
  let plain row = print_endline (join Fun.id row) in
  rc "exec" (fun () -> exec db ~cb:(fun row headers -> print row; plain headers) all);
  rc "no headers" (fun () -> exec_no_headers db ~cb:print all);
  rc "not null" (fun () -> exec_not_null db ~cb:(fun r h -> plain r; plain h) "select v from t");
  if fragile then rc "null" (fun () -> exec_not_null db ~cb:(fun r _ -> plain r) all);
  rc "raising" (fun () -> exec db ~cb:(fun _ _ -> raise Exit) all);
  rc "nested" (fun () -> exec_no_headers db ~cb:(fun _ -> query "select 1") all);
  unit "timeout" (fun () -> busy_timeout db 10);
  show "sleep" (fun () -> string_of_bool (sleep 1 > 0));
  show "extensions" (fun () -> string_of_bool (enable_load_extension db false))

let () =
  unit "syntax" (fun () -> ignore (prepare db "selec"));
  unit "empty" (fun () -> ignore (prepare db " "));
  let s = prepare db "select :a, ?, ?, ?, ?, ?, v from t; select 2" in
  int "parameters" (fun () -> bind_parameter_count s);
  List.iter (fun i -> show "name" (fun () -> optional (bind_parameter_name s i))) [ 0; 1; 2; 7 ];
  List.iter (fun n -> int "index" (fun () -> bind_parameter_index s n)) [ ":a"; ":b" ];
  List.iter (fun i -> rc "bind" (fun () -> bind s i NULL)) [ 0; 6; 7 ];
  rc "none" (fun () -> bind s 1 NONE);
  rc "text" (fun () -> bind_text s 1 "a\000b");
  rc "blob" (fun () -> bind_blob s 2 "");
  rc "double" (fun () -> bind_double s 3 1.5);
  rc "int32" (fun () -> bind_int32 s 4 (-7l));
  rc "int64" (fun () -> bind_int64 s 5 Int64.max_int);
  int "columns" (fun () -> column_count s);
  int "before" (fun () -> data_count s);
  show "early" (fun () -> datum (column s 0));
  show "early text" (fun () -> column_text s 0);
  show "early name" (fun () -> column_name s 6);
  rc "step" (fun () -> step s);
  rc "busy" (fun () -> bind_int s 1 1);
  for i = -1 to 7 do
    show "column" (fun () -> datum (column s i));
    show "name" (fun () -> column_name s i ^ optional (column_decltype s i));
    show "numbers" (fun () ->
        Printf.sprintf "%ld %Ld %.1f" (column_int32 s i) (column_int64 s i) (min 9. (column_double s i)));
    show "text" (fun () -> String.escaped (column_text s i));
    show "blob" (fun () -> String.escaped (column_blob s i))
  done;
  rc "reset" (fun () -> reset s);
  rc "values" (fun () -> bind_values s [ INT 1L; FLOAT 2.; TEXT "t"; BLOB "b"; NULL ]);
  show "row" (fun () -> ignore (step s); join datum (row_data s));
  rc "clear" (fun () -> ignore (reset s); clear_bindings s);
  show "cleared" (fun () -> ignore (step s); join datum (row_data s));
  let tail = Option.get (prepare_tail s) in
  show "tail" (fun () -> ignore (step tail); column_text tail 0);
  show "no tail" (fun () -> string_of_bool (Option.is_none (prepare_tail tail)));
  rc "finalize" (fun () -> ignore (finalize tail); finalize s);
  rc "again" (fun () -> finalize s);
  rc "step finalized" (fun () -> step s);
  rc "reset finalized" (fun () -> reset s);
  rc "bind finalized" (fun () -> bind s 1 NULL);
  show "column finalized" (fun () -> column_text s 0);
  rc "recompile" (fun () -> recompile s; step s);
  rc "done" (fun () -> finalize s)

let () =
  create_fun0 db "zero" (fun () -> NONE);
  create_fun1 db "same" (fun x -> Gc.compact (); x);
  create_fun2 db "fail" (fun _ _ -> raise Exit);
  create_funN db "many" (fun all -> TEXT (join datum all));
  query "select zero(), same(1), same(1.5), same('x'), same(x'00'), same(null), many(), many(1, '')";
  query "select fail(1, 2)";
  unit "delete" (fun () -> delete_function db "zero");
  query "select zero()";
  let text parts = Data.TEXT (String.concat "+" parts) in
  let step parts x = Gc.minor (); parts @ [ Data.to_string_coerce x ] in
  Aggregate.create_fun1 db "path" ~init:[] ~step ~final:text;
  Aggregate.create_fun1 db "recent" ~init:[] ~step ~inverse:(fun parts _ -> List.tl parts) ~value:text ~final:text;
  Aggregate.create_fun1 db "broken" ~init:[] ~step:(fun _ _ -> raise Exit) ~final:text;
  let numbers = "with n(i) as (values (1), (2), (3), (4)) select " in
  query (numbers ^ "path(i) from n group by i % 2");
  query (numbers ^ "recent(i) over (order by i rows 1 preceding) from n");
  query (numbers ^ "broken(i) from n");
  rc "search" (fun () -> exec db "create virtual table f using fts5(x); insert into f values ('a b')");
  query "select x, json_array(1), sqrt(4) from f where f match 'b'"

let () =
  let file = Filename.temp_file "tour" ".db" in
  let copy = db_open ~mutex:`FULL ~cache:`PRIVATE file in
  unit "no source" (fun () -> ignore (Backup.init ~dst:copy ~dst_name:"main" ~src:db ~src_name:"none"));
  if fragile then (
    let backup = Backup.init ~dst:copy ~dst_name:"main" ~src:db ~src_name:"main" in
    rc "one page" (fun () -> Backup.step backup 1);
    int "copied" (fun () -> Backup.pagecount backup - Backup.remaining backup);
    rc "rest" (fun () -> Backup.step backup (-1));
    rc "finish" (fun () -> Backup.finish backup));
  rc "table" (fun () -> exec copy "create table if not exists t (v)");
  show "close" (fun () -> string_of_bool (db_close copy));
  show "close again" (fun () -> string_of_bool (db_close copy));
  rc "closed" (fun () -> exec copy "select 1");
  unit "prepare closed" (fun () -> ignore (prepare copy "select 1"));
  (let& reader = db_open ~mode:`READONLY ~uri:true file in
   rc "read" (fun () -> exec_not_null_no_headers reader ~cb:(fun r -> print_endline r.(0)) "select v from t");
   rc "write" (fun () -> exec reader "delete from t"));
  Sys.remove file;
  for _ = 1 to 500 do ignore (step (prepare (db_open ~memory:true "scratch") "select 1")) done;
  Gc.full_major ()
