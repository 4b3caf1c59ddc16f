(** Folders. As a command: [dk DkFs_C99.Dir mkdir] and [dk DkFs_C99.Dir rm]. *)

val mkdir : ?mode:int -> Fpath.t list -> (unit, [> `Msg of string ]) result
(** Makes each folder and those above it. One that exists is left as it is. [mode] is for the last
    folder of each path. *)

val rm : ?force:unit -> ?kill:unit -> Fpath.t list -> (unit, [> `Msg of string ]) result
(** Removes each folder with all that it holds, as {!Path.rm} does. A file is refused. *)

include DkCoder_Std.SCRIPT
