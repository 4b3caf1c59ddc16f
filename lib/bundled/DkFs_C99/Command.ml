(* What the commands of this library share. *)

let flag names doc =
  let given = Cmdliner.Arg.(value & flag & info names ~doc) in
  Cmdliner.Term.(const (fun given -> if given then Some () else None) $ given)

let force = flag [ "f"; "force" ] "Accept a missing path, and remove what is write-protected."
let kill = flag [ "kill" ] "First end the processes that have the files open."

let mode =
  let parse text =
    match int_of_string_opt ("0o" ^ text) with
    | Some mode when mode >= 0 && mode <= 0o7777 -> Ok mode
    | _ -> Error (`Msg (Printf.sprintf "invalid mode %S, expected octal digits such as 755" text))
  in
  let octal = Cmdliner.Arg.conv (parse, fun formatter -> Format.fprintf formatter "%o") in
  let doc = "The permissions, in octal." in
  Cmdliner.Arg.(value & opt (some octal) None & info [ "m"; "mode" ] ~docv:"MODE" ~doc)

let fpath = Tr1Fpath_Cmdliner.Fpath_Cmdliner.fpath
let paths docv = Cmdliner.Arg.(non_empty & pos_all fpath [] & info [] ~docv)
let path index docv = Cmdliner.Arg.(required & pos index (some fpath) None & info [] ~docv)

let run id ~doc commands =
  let command (name, doc, term) =
    let plain = Result.map_error (fun (`Msg message) -> message) in
    Cmdliner.Cmd.v (Cmdliner.Cmd.info name ~doc) Cmdliner.Term.(const plain $ term)
  in
  exit Cmdliner.Cmd.(eval_result (group (info id ~doc) (List.map command commands)))
