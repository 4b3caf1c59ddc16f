(** Files and folders alike. As a command: [dk DkFs_C99.Path rm]. *)

val rm :
  ?recurse:unit -> ?force:unit -> ?kill:unit -> Fpath.t list -> (unit, [> `Msg of string ]) result
(** Removes each path. A link is removed, never followed. A root, [.] and [..] are refused.

    [recurse] removes a folder with all that it holds. [force] accepts a missing path and removes
    what is write-protected. [kill] first ends the processes that have the files open. *)

include DkCoder_Std.SCRIPT
