import { assertMatch } from "@std/assert";
import { story } from "../support/box.ts";
import { SHARED_HOME } from "../support/shared_home.ts";
import { Site } from "../support/site.ts";

const env = { DKCODER_DATA_HOME: SHARED_HOME };

story("rewriters, generators and packages with C stubs work in the sandbox", {
  "main.ml": `
    type t = A of int [@@deriving show]
    let () = Lwt_main.run (
      let%lwt () = Lwt_unix.sleep 0.001 in
      Lwt_io.print (show (A (Count.digits 0 (Lexing.from_string "123")))))`,
  "count.mll": "rule digits n = parse ['0'-'9'] { digits (n + 1) lexbuf } | eof { n }",
}, async (box) => {
  for (const backend of ["bytecode", "native"]) {
    const args = ["--sandbox", "--preclean", "-l", "DEBUG", `--backend=${backend}`, "main.ml"];
    const { stderr } = await box.prints("(Main.A 3)", args, { env });
    assertMatch(stderr, /enter\.ts .*ocamllex/);
    assertMatch(stderr, /enter\.ts .* -ppx /);
  }
});

story("a compiler that dk installs works in the sandbox", {
  "dkproject.jsonc": '{ "ocaml": "5.3" }',
  "main.ml": `
    let () = print_int (Domain.join (Domain.spawn (fun () -> Unix.sleepf 0.001; 42)))
    let () = try ignore (open_in "main.ml") with Sys_error _ -> print_string " confined"`,
}, async (box) => {
  for (const backend of ["bytecode", "native"]) {
    const args = ["--sandbox", "--preclean", `--backend=${backend}`, "main.ml"];
    await box.prints("42 confined", args, { env });
  }
});

story("a script with --allow-net finds a host by name", {
  "main.ml": `
    let found = Unix.getaddrinfo "localhost" Sys.argv.(1) [ AI_FAMILY PF_INET; AI_SOCKTYPE SOCK_STREAM ]
    let () = ignore (Unix.open_connection (List.hd found).ai_addr); print_string "connected"`,
}, async (box) => {
  await using site = new Site();
  await box.prints("connected", ["--allow-net", "main.ml", String(site.port)]);
});
