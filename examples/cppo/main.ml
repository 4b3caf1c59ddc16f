(* Run it with: ./dk examples/cppo/main.ml WORD...
   The module Compat is what cppo leaves of compat.cppo.ml. dk installs cppo if need be. *)

let () =
  let words = List.tl (Array.to_list Sys.argv) in
  print_endline (String.concat " " (Compat.take 2 words))
