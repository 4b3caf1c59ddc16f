/**
 * A script that tries each `action:subject` among its arguments, and prints `y` or `n` for each.
 */
export const PROBE = String.raw`
let rec use = function
  | [ "read"; path ] -> close_in (open_in path)
  | [ "list"; path ] -> ignore (Sys.readdir path)
  | [ "write"; path ] -> close_out (open_out path)
  | [ "remove"; path ] -> Sys.remove path
  | [ "truncate"; path ] -> Unix.truncate path 0
  | [ "chmod"; path ] -> Unix.chmod path 0o600
  | [ "link"; path; name ] -> Unix.link path name; use [ "read"; name ]
  | [ "symlink"; path; name ] -> Unix.symlink path name; use [ "read"; name ]
  | [ "env"; name ] -> ignore (Sys.getenv name)
  | [ "tcp"; port ] ->
      Unix.(connect (socket PF_INET SOCK_STREAM 0) (ADDR_INET (inet_addr_loopback, int_of_string port)))
  | [ "udp" ] -> ignore Unix.(socket PF_INET SOCK_DGRAM 0)
  | [ "local" ] -> ignore Unix.(socket PF_UNIX SOCK_STREAM 0)
  | "run" :: (program :: _ as words) ->
      let null = Unix.openfile "/dev/null" [ O_RDWR ] 0 in
      let child = Unix.create_process program (Array.of_list words) null null null in
      if snd (Unix.waitpid [] child) <> WEXITED 0 then raise Not_found
  | _ -> failwith "unknown action"

let attempt text =
  try use (String.split_on_char ':' text); "y" with Sys_error _ | Unix.Unix_error _ | Not_found -> "n"

let () = List.iter (fun text -> print_string (attempt text)) (List.tl (Array.to_list Sys.argv))
`;
