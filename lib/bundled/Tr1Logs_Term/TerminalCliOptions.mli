(** Logging to standard error, with the same options as dk itself. *)

type t = { log_level : Logs.level option; color : [ `Auto | `Always | `Never ] }

val init : unit -> unit
(** Installs a reporter that writes to standard error, in colour if that is a terminal and
    [NO_COLOR] is not set. The level becomes [Info] unless the script has chosen one. *)

val term : ?short_opts:unit -> unit -> t Cmdliner.Term.t
(** The options [--log-level], [--quiet] and [--color], which take effect when the term is
    evaluated. [~short_opts:()] adds [-l] and [-q]. *)
