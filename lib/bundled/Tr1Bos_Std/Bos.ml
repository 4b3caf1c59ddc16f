include Bos

(** The maps that [OS.Env.current] gives and [OS.Cmd.run ~env] takes. *)
module OSEnvMap = Astring.String.Map
