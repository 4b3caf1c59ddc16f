val interpreter : string * string
(** The program that runs a command line, and the flag that precedes the line. *)

val null_device : string
