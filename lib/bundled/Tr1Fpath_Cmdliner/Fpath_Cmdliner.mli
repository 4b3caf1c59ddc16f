(** Converters for paths on a command line. A bad path is a usage error, never an exception. *)

val fpath : Fpath.t Cmdliner.Arg.conv
(** Any well-formed path. *)

val file : Fpath.t Cmdliner.Arg.conv
(** A path that exists. *)

val dir : Fpath.t Cmdliner.Arg.conv
(** A folder that exists. *)

val non_dir_file : Fpath.t Cmdliner.Arg.conv
(** A path that exists and is no folder. *)
