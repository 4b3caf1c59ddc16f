(** The functions of [Stdlib] that end a program. *)

let exit = exit
let at_exit = at_exit
