(** What [__module_info ()] tells about a script. *)
type t = DkRuntime_Std.State.module_info = { module_id : string; library : string; file : string }

let module_id info = info.module_id
let library info = info.library
let file info = info.file
