let checked ~docv check =
  let parse text =
    Result.bind (Fpath.of_string text) (fun path ->
        Result.map (fun _ -> path) (Cmdliner.Arg.conv_parser check text))
  in
  Cmdliner.Arg.conv ~docv (parse, Fpath.pp)

let fpath = checked ~docv:"PATH" Cmdliner.Arg.string
let file = checked ~docv:"PATH" Cmdliner.Arg.file
let dir = checked ~docv:"DIR" Cmdliner.Arg.dir
let non_dir_file = checked ~docv:"FILE" Cmdliner.Arg.non_dir_file
