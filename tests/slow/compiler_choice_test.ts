// The machine's own compiler is OCaml 4, and dk installs OCaml 5 for code that needs it.

import { assertEquals, assertMatch } from "@std/assert";
import { sharedStory } from "../bundled/shared_story.ts";
import { Session } from "../support/session.ts";

const MAJOR = "let () = print_char Sys.ocaml_version.[0]";

sharedStory("the compiler follows the code, there and back, in every tool", {
  "main.ml": `let () = ignore Part.v ${MAJOR}`,
  "part.ml": "let v = List.is_empty []",
}, async (box) => {
  assertMatch((await box.dk(["SBOM", "main.ml"])).stdout, /"5\.3\.0"/);
  await box.prints("5", ["main.ml"]);
  box.write({ "part.ml": "let w = 1\nlet v = List.is_empty []" });
  assertEquals((await box.prints("5", ["main.ml"])).stderr, "");
  await box.prints("", ["Check", "main.ml"]);
  box.write({ "part.ml": "let v = 1 (*\nlet v = List.is_empty []\n*)" });
  await box.prints("4", ["main.ml"]);

  await using dk = new Session(box, ["--watch", "main.ml"]);
  await dk.sees(/4[^]*waiting/);
  box.write({ "part.ml": "let v = Dynarray.length (Dynarray.make 1 0)" });
  await dk.sees(/^5/m);
  box.write({ "main.ml": MAJOR });
  await dk.sees(/^4/m);
});

sharedStory("adhoc code and generators choose too, and a clash names both causes", {
  "main.ml": `let () = print_string Part.v ${MAJOR}`,
  "part.gen.ml": 'let () = ignore Domain.self; Printf.printf "let v = %S" Sys.ocaml_version',
  "both.ml": "let a = List.is_empty []\nlet b = String.create 1",
}, async (box) => {
  await box.prints("true", ["-U", "print_string (string_of_bool (List.is_empty []))", "Run"]);
  await box.prints("5.3.04", ["main.ml"]);
  await box.fails(123, ["both.ml"], [/No version of OCaml/, /is_empty needs/, /create needs/]);
});
