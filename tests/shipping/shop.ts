// A script that uses all that every target promises.

/** From the largest output to the smallest. */
export const MODES = ["Debug", "ReleaseWithDebugInfo", "ReleaseSmall"];

export const SHOP = {
  "src/AcmeShop_Std/assets__/deep/motto.txt": "fresh",
  "src/AcmeShop_Std/Rate.ml": `let percent = 10 let __init _ = print_string "WRONG"`,
  "src/AcmeShop_Std/Main.ml": `
let say name value = Printf.printf "%s=%s " name value
let () = at_exit (fun () -> print_string "bye")

let threads () =
  let total = ref 0 and lock = Mutex.create () in
  let add n = Thread.delay 0.01; Mutex.lock lock; total := !total + n; Mutex.unlock lock in
  List.iter Thread.join (List.map (Thread.create add) [ 1; 2; Rate.percent ]);
  string_of_int !total

let socket () =
  let open Unix in
  let server = socket PF_INET SOCK_STREAM 0 and client = socket PF_INET SOCK_STREAM 0 in
  bind server (ADDR_INET (inet_addr_loopback, 0));
  listen server 1;
  connect client (getsockname server);
  ignore (write_substring client "ping" 0 4);
  let peer = fst (accept server) in
  ignore (select [ peer ] [] [] 30.);
  really_input_string (in_channel_of_descr peer) 4

(* Each round raises from C, which leaves the interpreter by longjmp. *)
let errors () =
  let fails _ = try ignore (Unix.stat "absent"); false with Unix.Unix_error (ENOENT, _, _) -> true in
  string_of_bool (List.for_all fails (List.init 50 Fun.id))

let rec depth n = if n = 0 then 0 else 1 + depth (n - 1)

let __init context =
  let motto = Filename.concat (Tr1Assets.LocalDir.v ()) "deep/motto.txt" in
  say "abi" (DkCoder_Std.Context.abi_name context);
  say "project" (Option.value (DkCoder_Std.Context.project_dir context) ~default:"none");
  say "argument" Sys.argv.(1);
  say "asset" (input_line (open_in motto));
  say "size" (string_of_int (Unix.stat motto).st_size);
  say "str" (Str.global_replace (Str.regexp "a+") "o" "caat");
  say "threads" (threads ());
  say "socket" (socket ());
  say "errors" (errors ());
  say "numbers" (Printf.sprintf "%.9f,%Ld" (sin 1. ** 2.5) (Int64.div 12345678901234L 7L));
  say "depth" (string_of_int (depth 1_000_000));
  exit 3
`,
};

/** What the script prints when its argument is "né". */
export const SHOP_OUTPUT = (abi: string) =>
  `abi=${abi} project=none argument=né asset=fresh size=5 str=cot threads=13 socket=ping ` +
  `errors=true numbers=${(Math.sin(1) ** 2.5).toFixed(9)},1763668414462 depth=1000000 bye`;
