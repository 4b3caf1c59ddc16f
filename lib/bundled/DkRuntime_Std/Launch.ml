(* The part of the prelude for a program that dk starts. dk passes

     program --dk-launch COUNT KEY VALUE ... SCRIPT ARGUMENT ...

   and this leaves [Sys.argv] as [SCRIPT ARGUMENT ...]. Arguments, unlike variables, do not leak to
   the programs that the script starts. *)

module State = DkRuntime_Std__State

external set_argv : string array -> unit = "caml_sys_modify_argv"
external sub : string array -> int -> int -> string array = "caml_array_sub"

let () =
  let argv = Sys.argv in
  if Array.length argv > 3 && argv.(1) = "--dk-launch" then (
    let count = int_of_string argv.(2) in
    for i = 1 to count do
      State.set argv.((2 * i) + 1) argv.((2 * i) + 2)
    done;
    let script = 3 + (2 * count) in
    set_argv (sub argv script (Array.length argv - script)))

(* One byte for each 10 ms of processor time: the file's size is the total of all runs, up to a size
   that is more than dk needs to know. *)
let add_processor_time path start () =
  let ticks = int_of_float ((Sys.time () -. start) *. 100.) in
  try
    let channel = open_out_gen [ Open_append; Open_creat; Open_binary ] 0o644 path in
    for _ = 1 to min ticks (100_000 - out_channel_length channel) do
      output_char channel '.'
    done;
    close_out channel
  with Sys_error _ -> ()

(* The process has already used the time that dk took before it became this program. *)
let () =
  match State.get "time-log" with
  | Some path -> at_exit (add_processor_time path (Sys.time ()))
  | None -> ()
