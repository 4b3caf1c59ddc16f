(* Turns the failures of file operations into results. *)

let fail format = Printf.ksprintf (fun message -> raise (Sys_error message)) format

let of_action action =
  try Ok (action ()) with
  | Sys_error message -> Error (`Msg message)
  | Unix.Unix_error (error, _, "") -> Error (`Msg (Unix.error_message error))
  | Unix.Unix_error (error, _, path) -> Error (`Msg (path ^ ": " ^ Unix.error_message error))

(* Goes on after a failure, as [rm] and [mkdir] do, and reports them all. *)
let of_each action paths =
  let problem path =
    match of_action (fun () -> action path) with Ok () -> None | Error (`Msg text) -> Some text
  in
  match List.filter_map problem paths with
  | [] -> Ok ()
  | problems -> Error (`Msg (String.concat "\n" problems))
