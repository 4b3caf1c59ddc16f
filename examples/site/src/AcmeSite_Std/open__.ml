(* Every module of the library sees these names. *)

let asset name = Filename.concat (Tr1Assets.LocalDir.v ()) name
let read path = In_channel.with_open_bin path In_channel.input_all
let write path text = Out_channel.with_open_bin path (fun out -> output_string out text; flush out)
