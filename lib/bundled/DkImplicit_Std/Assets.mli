(** Unpacks the assets that [Tr1Assets] holds. *)

type tree = File of { executable : bool; pieces : string list } | Folder of (string * tree) list

val local_dir : name:string -> tree -> unit -> string
(** [local_dir ~name tree ()] is the absolute path of a folder that holds exactly [tree]. The
    [name] must differ whenever the tree does. Raises [Sys_error] if no folder can be written. *)
