(* Every process compares the whole folder with its own bytes before using it, and a file only
   appears by a rename. So processes need no lock, and whatever a crash or a script did to the
   folder is undone. The Unix library is avoided because not every target has it. *)

type tree = File of { executable : bool; pieces : string list } | Folder of (string * tree) list

let ( / ) = Filename.concat
let is_folder path = try Sys.is_directory path with Sys_error _ -> false
let absolute path = if Filename.is_relative path then Sys.getcwd () / path else path

let unique_name =
  let state = lazy (Random.State.make_self_init ()) in
  fun () ->
    let bits () = string_of_int (Random.State.bits (Lazy.force state)) in
    bits () ^ "-" ^ bits ()

(* [Sys.is_directory] follows links, so only the refusal of [Sys.rmdir] proves a real folder. *)
let rec remove path =
  try Sys.remove path
  with Sys_error _ -> (
    try Sys.rmdir path
    with Sys_error problem when String.ends_with ~suffix:"not empty" problem ->
      Array.iter (fun name -> remove (path / name)) (Sys.readdir path);
      Sys.rmdir path)

let try_remove path = try remove path with Sys_error _ -> ()

let rec make_folder path =
  if not (is_folder path) then (
    let parent = Filename.dirname path in
    if parent <> path then make_folder parent;
    try Sys.mkdir path 0o755 with Sys_error _ when is_folder path -> ())

let holds path pieces =
  match open_in_bin path with
  | exception Sys_error _ -> false
  | channel ->
      let is_next piece = really_input_string channel (String.length piece) = piece in
      let same =
        try List.for_all is_next pieces && pos_in channel = in_channel_length channel
        with Sys_error _ | End_of_file -> false
      in
      close_in_noerr channel;
      same && not (is_folder path)

let write ~drafts path ~executable pieces =
  let draft = drafts / (unique_name () ^ ".tmp") in
  let flags = [ Open_wronly; Open_creat; Open_excl; Open_binary ] in
  let channel = open_out_gen flags (if executable then 0o755 else 0o644) draft in
  try
    List.iter (output_string channel) pieces;
    close_out channel;
    if is_folder path then try_remove path;
    Sys.rename draft path
  with Sys_error _ as error ->
    close_out_noerr channel;
    try_remove draft;
    (* Windows cannot replace a file that another process has just written and is reading. *)
    if not (holds path pieces) then raise error

let rec restore ~drafts path = function
  | File { executable; pieces } ->
      if not (holds path pieces) then write ~drafts path ~executable pieces
  | Folder entries ->
      (* Unlike [remove], this spares a folder that another process is filling. *)
      (try Sys.remove path with Sys_error _ -> ());
      make_folder path;
      let wanted = Hashtbl.of_seq (List.to_seq entries) in
      let drop_stray name = if not (Hashtbl.mem wanted name) then try_remove (path / name) in
      Array.iter drop_stray (Sys.readdir path);
      List.iter (fun (name, tree) -> restore ~drafts (path / name) tree) entries

let variable name =
  match Sys.getenv_opt name with
  | Some path when not (Filename.is_relative path) -> Some path
  | _ -> None

let user_caches () =
  let under name suffix = Option.map (fun path -> path / suffix) (variable name) in
  let cache = "dkcoder" / "assets" in
  List.filter_map Fun.id
    [
      DkRuntime_Std.State.get "assets-dir";
      under "XDG_CACHE_HOME" cache;
      (if Sys.win32 then under "LOCALAPPDATA" cache else under "HOME" (".cache" / cache));
    ]

(* Anyone can plant a folder with a known name among the temporary files, so this one is new,
   private, and lasts as long as the process. *)
let private_folder parent =
  let path = absolute parent / ("dk-assets-" ^ unique_name ()) in
  Sys.mkdir path 0o700;
  at_exit (fun () -> try_remove path);
  path

let unpack ~name tree =
  let lasting path () = absolute path and passing path () = private_folder path in
  let rec first_writable problems = function
    | [] -> raise (Sys_error ("Cannot unpack assets: " ^ String.concat "; " (List.rev problems)))
    | place :: others -> (
        try
          let root = place () in
          restore ~drafts:root (root / name) tree;
          root / name
        with Sys_error problem -> first_writable (problem :: problems) others)
  in
  first_writable []
    (List.map lasting (user_caches ())
    @ List.map passing [ Filename.get_temp_dir_name (); Filename.dirname Sys.executable_name ])

let local_dir ~name tree =
  let known = ref None in
  fun () ->
    match !known with
    | Some path when is_folder path -> path
    | _ ->
        let path = unpack ~name tree in
        known := Some path;
        path
