(** The hash of a download, as it arrives. *)

type t

val sha256 : unit -> t
val sha3_256 : unit -> t
val add : t -> string -> unit

val finish : t -> string
(** The digest in lower-case hexadecimal. The hash must not be used again. *)
