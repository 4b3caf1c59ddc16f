(* What a toplevel needs in order to load scripts and packages. It is read as source inside a
   [let open struct], so none of it is in scope at the prompt. *)

external set_argv : string array -> unit = "caml_sys_modify_argv"

let directive name argument =
  match Toploop.get_directive name with
  | Some (Toploop.Directive_string act) -> act argument
  | _ -> ()

(* Performs one of the steps that dk sends, and tells whether it succeeded. *)
let take = function
  | "load", path -> Toploop.load_file Format.err_formatter path
  | "error", line ->
      prerr_endline (Scanf.unescaped line);
      false
  | name, argument ->
      directive name argument;
      true

let take_all_or_exit steps = if not (List.for_all take steps) then exit 2

(* dk is at the other end of two named pipes. A request is a number and some package names. Each
   line of the answer is that number and a step, so the rest of an interrupted answer is skipped. *)
let require ~requests ~answers =
  let pipes = lazy (open_out requests, open_in answers) and count = ref 0 in
  fun names ->
    let requests, answers = Lazy.force pipes in
    incr count;
    Printf.fprintf requests "%d %s\n%!" !count (String.escaped names);
    let step number kind argument = (number, (kind, argument)) in
    let rec read () =
      match Scanf.sscanf (input_line answers) "%d %s %[^\n]" step with
      | number, _ when number <> !count -> read ()
      | _, ("end", _) -> []
      | _, step -> step :: read ()
    in
    ignore (List.for_all take (read ()))

let cannot_require names =
  Printf.eprintf "Packages cannot be added here. Put #require %S in the script.\n%!" names

let add_require act =
  Toploop.add_directive "require" (Toploop.Directive_string act)
    { section = "Loading code"; doc = "Load findlib packages, which dk installs if need be." }
