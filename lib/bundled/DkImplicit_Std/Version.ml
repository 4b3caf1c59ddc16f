(* The contents of [Tr1Version]. *)

let run_module = Option.value (DkRuntime_Std.State.get "tool") ~default:""
let run_env_url_base = DkRuntime_Std.State.get "env-url-base"

let major_version, minor_version =
  match Option.map (String.split_on_char '.') (DkRuntime_Std.State.get "version") with
  | Some (major :: minor :: _) -> (int_of_string major, int_of_string minor)
  | _ -> (0, 0)
