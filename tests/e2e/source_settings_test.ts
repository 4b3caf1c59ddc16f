// What a source says about its own build: settings, directives and preambles.

import { assertEquals, assertNotMatch } from "@std/assert";
import { story } from "../support/box.ts";

story("-open decides what a name means, in its file or in the whole project", {
  "prelude.ml": "module Rate = struct let v = 7 end",
  "rate.ml": 'let () = print_string "WRONG" let v = 0',
  "plain.mli": "val v : int",
  "plain.ml": "let v = Rate.v",
  "main.ml": '[@@@dk { flags = [ "-open"; "Prelude"; "-rectypes" ] }]\n' +
    "let f x = x x let () = print_int Rate.v",
  "other.ml": "let () = print_int Plain.v",
}, async (box) => {
  await box.prints("7", ["main.ml"]);
  await box.prints("WRONG0", ["other.ml"]);
  box.write({ "dkproject.jsonc": '{ "flags": ["-open", "Prelude"] }' });
  await box.prints("7", ["other.ml"]);
  box.write({ "other.ml": '\n[@@@dk { flags = [ "-open"; "Prelud" ] }]' });
  await box.fails(123, ["other.ml"], [/other\.ml:2: Cannot find the module Prelud,/]);
});

story("a package that any file names runs its top level, in the version that it asks for", {
  "site/drv/drv.ml": 'let () = print_string "driver "',
  "site/drv/META": 'version = "1.2"\narchive(byte) = "drv.cma"',
  "required.ml": '#require "drv";;\nlet () = print_string "ran"',
  "aliased.ml": 'module _ = Drv let () = print_string "ran"',
  "helper.ml": '[@@@dk { packages = [ "drv >= 1.2" ] }] let text = "ran"',
  "listed.ml": "let () = print_string Helper.text",
  "preamble.ml":
    `let () = try Topdirs.dir_directory (Sys.getenv "NO_SUCH_PATH") with Not_found -> ();;
#use "topfind";;
Topfind.log := ignore;;
Topfind.load_deeply [ "drv" ];;
print_string "ran";;`,
}, async (box) => {
  await box.exec(["ocamlc", "-a", "drv.ml", "-o", "drv.cma"], { cwd: "site/drv" });
  box.env.OCAMLPATH = box.path("site");
  for (const script of ["required.ml", "aliased.ml", "listed.ml", "preamble.ml"]) {
    await box.prints("driver ran", ["--offline", script]);
  }
  box.write({ "helper.ml": '[@@@dk { packages = [ "drv >= 2" ] }] let text = "ran"' });
  await box.fails(123, ["--offline", "listed.ml"], [/drv >= 2/]);
});

story("a library that cannot be used fails only the scripts that reach it", {
  "src/AcmeShop_Std/open__.ml": `module _ = AcmeGone_Std
(** {[ \`v1 [ \`kind (\`std [ \`blib ["https://example.org/gone.zip"] ]) ] ]} *)

module Gone = AcmeGone_Std
module Part = AcmeGone_Std.Deep.Part`,
  "src/AcmeShop_Std/Fine.ml": 'let () = print_string "ran"',
  "src/AcmeShop_Std/Needy.ml": "let x = Part.x",
}, async (box) => {
  await box.prints("ran", ["--offline", "AcmeShop.Fine"]);
  await box.fails(123, ["--offline", "AcmeShop.Needy"], [/only prebuilt archives/]);
});

story("assets past the limit are refused by name", {
  "assets__/film.bin": "",
  "main.ml": "let _ = Tr1Assets.LocalDir.v ()",
}, async (box) => {
  Deno.truncateSync(box.path("assets__/film.bin"), 300 << 20);
  await box.fails(123, ["main.ml"], [/film\.bin" has 300 MiB, which is over the limit of \d+ MiB/]);
});

story("Check takes loose files, several paths and folders, and fails on nothing", {
  "empty/notes.txt": "",
}, async (box) => {
  await box.fails(123, ["Check"], [/nothing to check/]);
  box.write({
    "main.ml": '#use "part.ml";;\nlet x = Utils.Used.x',
    "part.ml": "let y = Utils.Used.x",
    "settings.ml": "let base = 1",
    "utils/used.ml": "let x = Settings.base",
    "utils/unused.ml": "let x = Settings.base",
    "day1/main.ml": "let x = 1",
    "day2/main.ml": '\nlet x : int = "two"',
    "_build/default/main.ml": "let let",
    "target/left.ml": "let let",
  });
  const { stderr } = await box.fails(123, ["Check"], [/File "day2\/main\.ml", line 2/, /"two"/]);
  assertEquals(stderr.match(/^File /gm).length, 1, stderr);
  await box.prints("", ["Check", "main.ml", "day1"]);
  await box.fails(123, ["Check", "day1", "empty"], [/nothing to check in ".*empty"/]);
  await box.fails(123, ["Check", "main.ml", "gone.ml"], [/Cannot find ".*gone\.ml"/]);
});

story("Check reports a missing package once, and nothing that follows from it", {
  "a.ml": '#require "no-such-package";;\nlet x = No_such_package.x',
  "b.ml": '#require "no-such-package";;\nopen No_such_package module M = Inner let x = A.x',
}, async (box) => {
  const { stderr } = await box.fails(123, ["--offline", "Check"], [/Found 1 error/]);
  assertNotMatch(stderr, /Unbound/);
});
