#!/usr/bin/env dk
(* Loads a CSV file into the SQLite table "data", and prints the result of a query as CSV. The
   first row names the columns. Give :memory: as the database to keep nothing.

     dk csv_report.ml sales.csv sales.db 'SELECT region, sum(amount) FROM data GROUP BY region' *)

let check db code = if not (Sqlite3.Rc.is_success code) then failwith (Sqlite3.errmsg db)
let execute db sql = check db (Sqlite3.exec db sql)
let quote name = "\"" ^ String.concat "\"\"" (String.split_on_char '"' name) ^ "\""

(* NUMERIC makes SQLite store what looks like a number as one, and all else as text. *)
let load db csv =
  let header = try Csv.next csv with End_of_file -> failwith "The CSV file is empty" in
  let for_each_column f = String.concat ", " (List.map f header) in
  execute db "BEGIN; DROP TABLE IF EXISTS data";
  execute db ("CREATE TABLE data (" ^ for_each_column (fun name -> quote name ^ " NUMERIC") ^ ")");
  let slots = for_each_column (Fun.const "?") in
  let insert = Sqlite3.prepare db ("INSERT INTO data VALUES (" ^ slots ^ ")") in
  let value = function "" -> Sqlite3.Data.NULL | text -> TEXT text in
  let add = function
    | [ "" ] -> ()
    | row when List.compare_lengths row header <> 0 ->
        failwith ("This row does not match the header: " ^ String.concat "," row)
    | row ->
        check db (Sqlite3.bind_values insert (List.map value row));
        check db (Sqlite3.step insert);
        check db (Sqlite3.reset insert)
  in
  Csv.iter csv ~f:add;
  check db (Sqlite3.finalize insert);
  execute db "COMMIT"

let report db sql =
  let query = Sqlite3.prepare db sql and out = Csv.to_channel stdout in
  let print row =
    Csv.output_record out (List.map Sqlite3.Data.to_string_coerce (Array.to_list row))
  in
  Csv.output_record out (List.init (Sqlite3.column_count query) (Sqlite3.column_name query));
  check db (Sqlite3.iter query ~f:print)

let fail status message =
  prerr_endline message;
  exit status

let () =
  match Sys.argv with
  | [| _; input; database; sql |] -> (
      try
        In_channel.with_open_bin input (fun channel ->
            let db = Sqlite3.db_open database in
            load db (Csv.of_channel channel);
            report db sql)
      with
      | Failure why | Sys_error why | Sqlite3.Error why | Sqlite3.SqliteError why -> fail 1 why
      | Csv.Failure (row, _, why) -> fail 1 (Printf.sprintf "%s: row %d: %s" input row why))
  | _ -> fail 2 "Usage: csv_report.ml FILE.csv DATABASE QUERY"
