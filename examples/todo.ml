#!/usr/bin/env dk
(* A to-do list in a text file, as a command with subcommands, help and logging.

     dk todo.ml add Water the plants
     dk todo.ml list
     dk todo.ml done 1 *)

open Cmdliner

let read file =
  if not (Sys.file_exists file) then []
  else
    In_channel.with_open_text file In_channel.input_all
    |> String.split_on_char '\n'
    |> List.filter (( <> ) "")

let write file tasks =
  Logs.debug (fun log -> log "Writing %d tasks to %s" (List.length tasks) file);
  let draft = file ^ ".new" in
  Out_channel.with_open_text draft (fun out ->
      List.iter (Printf.fprintf out "%s\n") tasks;
      Out_channel.flush out);
  Sys.rename draft file

let add file words = Ok (write file (read file @ [ String.concat " " words ]))
let show file = Ok (List.iteri (fun i -> Printf.printf "%d. %s\n" (i + 1)) (read file))

let finish file number =
  let tasks = read file in
  if number < 1 || number > List.length tasks then
    Error (Printf.sprintf "there is no task %d" number)
  else Ok (write file (List.filteri (fun i _ -> i + 1 <> number) tasks))

let todo_file =
  let env = Cmd.Env.info "TODO_FILE" in
  let about = Arg.info [ "file" ] ~env ~docv:"FILE" ~doc:"Where the tasks are kept." in
  let logging = Tr1Logs_Term.TerminalCliOptions.term ~short_opts:() () in
  Term.(const (fun _ file -> file) $ logging $ Arg.(value & opt string "todo.txt" about))

let () =
  let words = Arg.(non_empty & pos_all string [] & info [] ~docv:"WORD") in
  let number = Arg.(required & pos 0 (some int) None & info [] ~docv:"NUMBER") in
  [
    Cmd.v (Cmd.info "add" ~doc:"Add a task.") Term.(const add $ todo_file $ words);
    Cmd.v (Cmd.info "list" ~doc:"Show the tasks.") Term.(const show $ todo_file);
    Cmd.v (Cmd.info "done" ~doc:"Remove a task.") Term.(const finish $ todo_file $ number);
  ]
  |> Cmd.group (Cmd.info "todo" ~doc:"Keep a to-do list.")
  |> Cmd.eval_result |> exit
