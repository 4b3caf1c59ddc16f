(** Files. As a command: [dk DkFs_C99.File copy]. *)

val copy : ?mode:int -> src:Fpath.t -> dest:Fpath.t -> unit -> (unit, [> `Msg of string ]) result
(** Copies [src] to the file [dest], and makes the folders above it. [dest] is replaced in one step,
    so a failure leaves it as it was. Its permissions are [mode], or else those of [src]. *)

include DkCoder_Std.SCRIPT
