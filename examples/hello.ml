(* Run it with: ./dk examples/hello.ml [NAME] *)

let name = if Array.length Sys.argv > 1 then Sys.argv.(1) else "world"
let () = Printf.printf "Hello, %s! This is OCaml %s.\n" name Sys.ocaml_version
