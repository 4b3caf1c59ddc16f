import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { areaOf } from "../../lib/base/data_home.ts";
import { sharedStory } from "../bundled/shared_story.ts";
import { SHOP } from "../generators/shop_project.ts";
import { lacks, story } from "../support/box.ts";
import { Session } from "../support/session.ts";

if (!lacks("python3", "apt-get")) {
  story("a terminal gets utop, with editing, completion, history and #require", {
    "main.ml": 'let extraordinary = 40 + Types.two let __repl _ = print_endline "hooked"',
    "types.ml": "let two = 2",
  }, async (box) => {
    {
      await using dk = new Session(box, ["REPL", "main.ml"], { terminal: true });
      await dk.sees(/hooked[^]*utop #/);
      await dk.type("extraord");
      await dk.sees(/│ *extraordinary *│/);
      await dk.type("\t * 2;;\x01100 + \r");
      await dk.sees(/int = 184[^]*utop #/);
      await dk.type('#require "sqlite3 lwt.unix";;\r');
      await dk.sees(/Installing[^]*utop #/);
      await dk.type('Lwt.return (Sqlite3.db_close (Sqlite3.db_open ":memory:"));;\r');
      await dk.sees(/- : bool = true[^]*utop #/);
      await dk.type("\x04");
      assertEquals((await dk.child.status).code, 0);
    }
    assertStringIncludes(Deno.readTextFileSync(`${areaOf(box.home, "history")}/utop`), "100 + ");
    {
      await using dk = new Session(box, ["--offline", "REPL", "main.ml"], { terminal: true });
      await dk.sees(/utop #/);
      await dk.type("\x1b[A\x1b[A\x1b[A\r");
      await dk.sees(/int = 184/);
    }
    await using dk = new Session(box, ["--sandbox", "REPL", "main.ml"], { terminal: true });
    await dk.sees(/utop #/);
    await dk.type('open_in "types.ml";;\r');
    await dk.sees(/Permission denied/);
  });

  sharedStory("utop runs on OCaml 5.3, with C stubs, #require and the sandbox", {
    "main.ml": '[@@@dk { ocaml = "5.3" }]\nexternal twice : int -> int = "twice"',
    "twice.c": "#include <caml/mlvalues.h>\nvalue twice(value n) { return 2 * n - 1; }",
  }, async (box) => {
    {
      await using dk = new Session(box, ["REPL", "main.ml"], { terminal: true });
      await dk.sees(/OCaml version 5\.3[^]*utop #/);
      await dk.type('#require "zarith";;\r');
      await dk.sees(/< command 1 >[^]*utop #/);
      await dk.type("Z.to_string (Z.of_int (Domain.join (Domain.spawn (fun () -> twice 21))));;\r");
      await dk.sees(/string = "42"/);
    }
    await using dk = new Session(box, ["--sandbox", "REPL", "main.ml"], { terminal: true });
    await dk.sees(/utop #/);
    await dk.type('open_in "twice.c";;\r');
    await dk.sees(/Permission denied/);
  });
}

sharedStory("a script's rewriters apply to phrases, and #require adds more", {
  "main.ml": "type t = Red | Blue [@@deriving show]",
}, async (box) => {
  const { stdout, stderr } = await box.dk(["REPL", "main.ml"], {
    stdin: `type pair = t * int [@@deriving show];;
#require "lwt_ppx lwt.unix";;
Lwt_main.run (let%lwt () = Lwt_unix.sleep 0. in Lwt.return (show_pair (Red, 1)));;`,
  });
  assertMatch(stdout, /string = "\(Main.Red, 1\)"/, stdout + stderr);
});

for (const ocaml of ["4.14.2", "5.3.0"]) {
  sharedStory(`the REPL works with OCaml ${ocaml}`, {
    ...SHOP,
    "dkproject.jsonc": JSON.stringify({ ocaml }),
  }, async (box) => {
    const { stdout, stderr } = await box.dk(["REPL", "AcmeShop.Main"], {
      stdin: `#require "threads";;
Thread.join (Thread.create say (Sys.ocaml_version ^ motto));;
first + Basket.Sum.v [] Kinds.Big;;`,
    });
    assertMatch(stdout, new RegExp(`${ocaml}fresh.*int = 13`, "s"), stdout + stderr);
    assertEquals(/Warning|Alert|Error/.test(stdout + stderr), false, stdout + stderr);
  });
}
