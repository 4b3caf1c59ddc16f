(* Run it with: ./dk examples/variant/main.ml
   The module Shell is shell.unix.ml or shell.windows.ml, by the target. Check covers both. *)

let () =
  let program, flag = Shell.interpreter in
  Printf.printf "Commands run with %s %s, and their output is discarded in %s.\n" program flag
    Shell.null_device
