let lines channel =
  let rec read found =
    match input_line channel with
    | line -> read (String.trim line :: found)
    | exception End_of_file -> found
  in
  read []

let numbers_from program args =
  let channel = Unix.open_process_args_in program (Array.of_list (program :: args)) in
  let numbers = List.filter_map int_of_string_opt (lines channel) in
  ignore (Unix.close_process_in channel);
  numbers

let has_proc () = Sys.file_exists "/proc/self/fd"
let entries folder = try Array.to_list (Sys.readdir folder) with Sys_error _ -> []

let in_proc path =
  let leads_inside link =
    match Unix.readlink link with
    | target -> target = path || String.starts_with ~prefix:(path ^ "/") target
    | exception Unix.Unix_error _ -> false
  in
  let holds pid =
    let folder = Printf.sprintf "/proc/%d/" pid in
    let open_files = List.map (fun fd -> folder ^ "fd/" ^ fd) (entries (folder ^ "fd")) in
    List.exists leads_inside ((folder ^ "exe") :: open_files)
  in
  List.filter holds (List.filter_map int_of_string_opt (entries "/proc"))

let by_lsof path =
  let scope = if (Unix.lstat path).st_kind = S_DIR then "+D" else "--" in
  numbers_from "lsof" [ "-t"; "-w"; "-a"; "-d"; "^cwd"; scope; path ]

let parent_of pid =
  if has_proc () then
    match open_in (Printf.sprintf "/proc/%d/status" pid) with
    | exception Sys_error _ -> None
    | channel ->
        let status = Fun.protect (fun () -> lines channel) ~finally:(fun () -> close_in channel) in
        let parent line =
          match String.split_on_char '\t' line with
          | [ "PPid:"; number ] -> int_of_string_opt number
          | _ -> None
        in
        List.find_map parent status
  else List.nth_opt (numbers_from "ps" [ "-o"; "ppid="; "-p"; string_of_int pid ]) 0

let rec lineage pid =
  pid :: (match parent_of pid with Some parent when parent > 0 -> lineage parent | _ -> [])

let kill_on_posix path =
  let spared = lineage (Unix.getpid ()) in
  let holders () =
    (if has_proc () then in_proc path else by_lsof path)
    |> List.filter (fun pid -> not (List.mem pid spared))
  in
  let send signal pid = try Unix.kill pid signal with Unix.Unix_error (ESRCH, _, _) -> () in
  let rec await ~tenths =
    match holders () with
    | [] -> ()
    | stubborn when tenths = 0 -> List.iter (send Sys.sigkill) stubborn
    | _ ->
        Unix.sleepf 0.1;
        await ~tenths:(tenths - 1)
  in
  List.iter (send Sys.sigterm) (holders ());
  await ~tenths:20

(* Windows lists no open files without a driver, so this finds the programs and libraries that run
   from the path. The path travels in a variable, where nothing needs quoting. *)
let windows_script =
  String.concat " "
    [
      "$path = $env:DK_HELD_PATH; $spared = @(); $id = $PID;";
      "while ($id -and $spared -notcontains $id) { $spared += $id;";
      "$id = (Get-CimInstance Win32_Process -Filter ('ProcessId=' + $id)).ParentProcessId };";
      "Get-Process | Where-Object { $spared -notcontains $_.Id -and ($_.Modules | Where-Object {";
      "($_.FileName + '\\').StartsWith($path + '\\', 'OrdinalIgnoreCase') }) } |";
      "Stop-Process -Force -PassThru | Wait-Process";
    ]

let kill_on_windows path =
  let args = [| "powershell"; "-NoProfile"; "-NonInteractive"; "-Command"; windows_script |] in
  let env = Array.append [| "DK_HELD_PATH=" ^ path |] (Unix.environment ()) in
  let pid = Unix.create_process_env args.(0) args env Unix.stdin Unix.stderr Unix.stderr in
  ignore (Unix.waitpid [] pid)

let kill path =
  if (Unix.lstat path).st_kind <> S_LNK then
    (if Sys.win32 then kill_on_windows else kill_on_posix) (Unix.realpath path)
