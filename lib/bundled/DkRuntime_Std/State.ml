(* What dk and a running program share. It is linked before every other module, and uses nothing
   that would make a small program larger. *)

type module_info = { module_id : string; library : string; file : string }

let rec find key = function
  | [] -> None
  | (k, v) :: rest -> if (k : string) = key then Some v else find key rest

let settings : (string * string) list ref = ref []

(* The keys are "abi", "project-dir", "assets-dir", "tool", "version" and "env-url-base". An
   executable that stands alone has no "project-dir" and no "assets-dir". *)
let set key value = settings := (key, value) :: !settings
let get key = find key !settings

(* A hook takes [DkCoder_Std.Context.t], which equals [unit]. *)
let hooks : (string * (unit -> unit)) list ref = ref []
let register module_id name hook = hooks := (module_id ^ "." ^ name, hook) :: !hooks

(* Calls a module's "__init" or "__repl", if it has one. *)
let call module_id name =
  match find (module_id ^ "." ^ name) !hooks with Some hook -> hook () | None -> ()
