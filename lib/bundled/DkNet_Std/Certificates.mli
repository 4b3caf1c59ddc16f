(** Finds the certificate authorities to trust. *)

val places : string list
(** The files and folders to search on this system, in order. None on Windows and macOS, whose own
    TLS libraries know the authorities. *)

val first_of : string list -> string list
(** The files of the first place that is a file, or a folder with at least one file. *)

val bundle : unit -> string option
(** One PEM file with the authorities of [SSL_CERT_FILE], else of [SSL_CERT_DIR], else of the first
    of {!places}. Raises [Sys_error] if a variable names a place without files. *)
