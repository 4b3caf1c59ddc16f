(* What the service answers. It knows nothing of sockets, so that tests can call it. *)

let longest_note = 10_000
let json_of ({ id; text } : Notes.note) = `Assoc [ ("id", `Int id); ("text", `String text) ]
let failure status reason = (status, `Assoc [ ("error", `String reason) ])

let answer db ~meth ~path ~body : int * Yojson.Safe.t =
  match (meth, String.split_on_char '/' path) with
  | "GET", [ ""; "notes" ] -> (200, `List (List.map json_of (Notes.all db)))
  | "POST", [ ""; "notes" ] ->
      if String.length body > longest_note then failure 413 "The note is too long"
      else if String.trim body = "" then failure 400 "The note is empty"
      else (201, json_of (Notes.add db body))
  | "DELETE", [ ""; "notes"; id ] -> (
      match int_of_string_opt id with
      | Some id when Notes.remove db id -> (200, `Assoc [ ("removed", `Int id) ])
      | _ -> failure 404 "No such note")
  | _ -> failure 404 "No such route"
