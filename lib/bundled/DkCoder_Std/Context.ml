(** What a running script can ask about its surroundings. *)

(** Equal to [unit], so that both [__init ()] and [__init context] are well typed. *)
type t = unit

let get_exn () : t = ()

(** The project's folder, or [None] in an executable that stands alone. *)
let project_dir (() : t) = DkRuntime_Std.State.get "project-dir"

let abi_name (() : t) = Host.abi_name
let abi (() : t) = Host.abi
