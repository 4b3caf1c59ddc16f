(** What an interface includes to export the entry points of its script. *)
module type SCRIPT = sig
  val __init : Context.t -> unit
  val __repl : Context.t -> unit
  val __module_info : unit -> ModuleInfo.t
end
