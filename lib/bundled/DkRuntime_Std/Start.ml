(* The start of every program's prelude. The runtime is called directly, because linking [Gc] or
   [Printexc] would bring in [Printf] and double the time to link a small script. *)

external record_backtrace : bool -> unit = "caml_record_backtrace"
external get_gc : unit -> Gc.control = "caml_gc_get"
external set_gc : Gc.control -> unit = "caml_gc_set"

(* Whether OCAMLRUNPARAM has this option. *)
let user_has_set letter =
  let text = try Sys.getenv "OCAMLRUNPARAM" with Not_found -> "" in
  let rec from i =
    i < String.length text && ((text.[i] = letter && (i = 0 || text.[i - 1] = ',')) || from (i + 1))
  in
  from 0

let record_backtraces () = if not (user_has_set 'b') then record_backtrace true

(* 256 MiB. OCaml 4 scans the whole stack at each minor collection, so with much more a runaway
   recursion would take minutes to fail. *)
let stack_words = 32 * 1024 * 1024

let () =
  let control = get_gc () in
  if control.stack_limit > 0 && control.stack_limit < stack_words && not (user_has_set 'l') then
    set_gc { control with stack_limit = stack_words }
