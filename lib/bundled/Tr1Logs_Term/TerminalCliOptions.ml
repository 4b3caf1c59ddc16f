type t = { log_level : Logs.level option; color : [ `Auto | `Always | `Never ] }

let set_color color =
  let variable name = Option.value (Sys.getenv_opt name) ~default:"" in
  let renderer channel =
    let suits = Unix.isatty channel && variable "NO_COLOR" = "" && variable "TERM" <> "dumb" in
    if color = `Always || (color = `Auto && suits) then `Ansi_tty else `None
  in
  Fmt.set_style_renderer Fmt.stdout (renderer Unix.stdout);
  Fmt.set_style_renderer Fmt.stderr (renderer Unix.stderr)

let pp_header formatter (level, header) =
  let tag color =
    let name = String.uppercase_ascii (Logs.level_to_string (Some level)) in
    Fmt.pf formatter "[%a] " (Fmt.styled color Fmt.string) (Option.value header ~default:name)
  in
  match level with
  | Logs.App -> if header <> None then tag `Cyan
  | Error -> tag `Red
  | Warning -> tag `Yellow
  | Info -> tag `Blue
  | Debug -> tag `Green

(* Scripts call [init] both before and after their options are read, so it acts only once. *)
let setup =
  lazy
    (set_color `Auto;
     Logs.set_reporter (Logs.format_reporter ~pp_header ~app:Fmt.stdout ~dst:Fmt.stderr ());
     if Logs.level () = Some Warning then Logs.set_level (Some Info))

let init () = Lazy.force setup

let apply levels quiet color =
  init ();
  set_color color;
  if quiet then Logs.set_level None
  else List.iter (fun level -> Logs.set_level (Some level)) levels;
  { log_level = Logs.level (); color }

let level =
  let names = Logs.[ ("ERROR", Error); ("WARNING", Warning); ("INFO", Info); ("DEBUG", Debug) ] in
  let parse text =
    let problem = Fmt.str "invalid level %S, expected ERROR, WARNING, INFO or DEBUG" text in
    Option.to_result (List.assoc_opt (String.uppercase_ascii text) names) ~none:(`Msg problem)
  in
  Cmdliner.Arg.conv (parse, Logs.pp_level)

let term ?short_opts () =
  let about ?docv ?short name doc =
    let short = if short_opts = None then [] else Option.to_list short in
    Cmdliner.Arg.info (name :: short) ?docv ~doc ~docs:Cmdliner.Manpage.s_common_options
  in
  let levels =
    about "log-level" ~short:"l" ~docv:"LEVEL"
      "How much to log: ERROR, WARNING, INFO or DEBUG. The last one given counts."
    |> Cmdliner.Arg.opt_all level [] |> Cmdliner.Arg.value
  in
  let quiet =
    about "quiet" ~short:"q" "Log nothing, whatever $(b,--log-level) says."
    |> Cmdliner.Arg.flag |> Cmdliner.Arg.value
  in
  let color =
    let choices = Cmdliner.Arg.enum [ ("auto", `Auto); ("always", `Always); ("never", `Never) ] in
    about "color" ~docv:"WHEN" "When to use colour: auto, always or never."
    |> Cmdliner.Arg.opt choices `Auto |> Cmdliner.Arg.value
  in
  Cmdliner.Term.(const apply $ levels $ quiet $ color)
