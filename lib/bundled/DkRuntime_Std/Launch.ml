(* Runs before anything else in a program that dk starts. dk passes

     program --dk-launch COUNT KEY VALUE ... SCRIPT ARGUMENT ...

   and this leaves [Sys.argv] as [SCRIPT ARGUMENT ...]. Arguments, unlike variables, do not leak to
   the programs that the script starts. The runtime is called directly, because linking [Gc] or
   [Printexc] would bring in [Printf] and double the time to link a small script. *)

module State = DkRuntime_Std__State

external set_argv : string array -> unit = "caml_sys_modify_argv"
external sub : string array -> int -> int -> string array = "caml_array_sub"
external record_backtrace : bool -> unit = "caml_record_backtrace"
external get_gc : unit -> Gc.control = "caml_gc_get"
external set_gc : Gc.control -> unit = "caml_gc_set"

let () =
  let argv = Sys.argv in
  if Array.length argv > 3 && argv.(1) = "--dk-launch" then (
    let count = int_of_string argv.(2) in
    for i = 1 to count do
      State.set argv.((2 * i) + 1) argv.((2 * i) + 2)
    done;
    let script = 3 + (2 * count) in
    set_argv (sub argv script (Array.length argv - script)))

let user_has_set letter =
  let text = try Sys.getenv "OCAMLRUNPARAM" with Not_found -> "" in
  let rec from i =
    i < String.length text && ((text.[i] = letter && (i = 0 || text.[i - 1] = ',')) || from (i + 1))
  in
  from 0

let () = if not (user_has_set 'b') then record_backtrace true

(* 256 MiB. OCaml 4 scans the whole stack at each minor collection, so with much more a runaway
   recursion would take minutes to fail. *)
let stack_words = 32 * 1024 * 1024

let () =
  let control = get_gc () in
  if control.stack_limit > 0 && control.stack_limit < stack_words && not (user_has_set 'l') then
    set_gc { control with stack_limit = stack_words }

(* One byte for each 10 ms of processor time: the file's size is the total of all runs. *)
let add_processor_time path start () =
  let ticks = min 100_000 (int_of_float ((Sys.time () -. start) *. 100.)) in
  if ticks > 0 then
    try
      let channel = open_out_gen [ Open_append; Open_creat; Open_binary ] 0o644 path in
      for _ = 1 to ticks do
        output_char channel '.'
      done;
      close_out channel
    with Sys_error _ -> ()

(* The process has already used the time that dk took before it became this program. *)
let () =
  match State.get "time-log" with
  | Some path -> at_exit (add_processor_time path (Sys.time ()))
  | None -> ()
