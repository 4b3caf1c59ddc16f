// Loose scripts whose modules lie in other folders.

import { assertEquals, assertNotMatch } from "@std/assert";
import { story } from "../support/box.ts";

story("bin/ and test/ see lib/ and src/, and a folder with any other name does not", {
  "lib/greet.ml": "let text = Words.hello ^ Text.Marks.bang",
  "lib/words.ml": 'let hello = "hi"',
  "lib/text/marks.ml": 'let bang = "!"',
  "src/extra.ml": 'let more = "+"',
  "bin/greet.ml": "let () = print_string (Greet.text ^ Extra.more)",
  "test/words.ml": 'let hello = "own"',
  "test/greet_test.ml": "let () = print_string (Words.hello ^ Greet.text)",
  "tools/tidy.ml": "let () = print_string Words.hello",
}, async (box) => {
  await box.prints("hi!+", ["bin/greet.ml"]);
  await box.prints("ownhi!", ["greet_test.ml"], { cwd: "test" });
  await box.fails(123, ["tools/tidy.ml"], [/"\.\.\/lib\/words\.ml"/, /#directory "\.\.\/lib"/]);
});

story("a lower-case folder is a module, but hides nothing that the script ran with", {
  "utils/strings.ml": "let x = Settings.base + Deep.Leaf.x",
  "utils/deep/leaf.ml": "let x = 1",
  "settings.ml": "let base = 4",
  "list/old.ml": "let let",
  "unix/notes.ml": "let let",
  "main.ml": "let () = print_int (Utils.Strings.x + List.length [ Unix.getpid () ])",
  "Cart/sum.ml": "let x = 0",
  "Cart/settings/old.ml": "let x = 2",
  "opened.ml": "open Cart let () = print_int (Settings.base + Named.x)",
  "named.ml": "let x = Cart.Settings.Old.x",
  "bare.ml": "let () = print_int Strings.x",
}, async (box) => {
  await box.prints("6", ["main.ml"]);
  await box.prints("6", ["opened.ml"]);
  await box.fails(123, ["bare.ml"], [/Write Utils\.Strings, or add/]);
});

story("what a script names decides between a module in lib/ and a package", {
  "lib/str.ml": 'let mine = "mine"\nlet quote _ = let split = "own quote" in split',
  "lib/list.ml": 'let mine = "own list"',
  "bin/own.ml": 'module S = Str let () = print_string (S.quote "." ^ List.mine)',
  "bin/opened.ml": "open Str let () = print_string mine",
  "bin/package.ml": 'let () = print_string (Str.quote "."); ignore (Str.split, List.map)',
  "bin/opened_package.ml": 'open Str let () = print_string (quote "."); ignore (regexp "a")',
  "bin/slip.ml": "let () = print_string Str.mien",
}, async (box) => {
  assertEquals((await box.prints("own quoteown list", ["bin/own.ml"])).stderr, "");
  await box.prints("mine", ["bin/opened.ml"]);
  const { stdout } = await box.fails(0, ["bin/package.ml"], [/package str, because .* no split/]);
  assertEquals(stdout, "\\.");
  await box.prints("\\.", ["bin/opened_package.ml"]);
  await box.fails(123, ["bin/slip.ml"], [/Did you mean "?mine/]);
});

story("a module in lib/ keeps a package of its name from being installed", {
  "lib/csv.ml": "let lines _ = 42",
  "bin/main.ml": "let () = print_int (Csv.lines [])",
}, async (box) => {
  await box.prints("42", ["--offline", "bin/main.ml"]);
  box.write({ "bin/main.ml": 'let () = ignore (Csv.load "a")' });
  await box.fails(123, ["--offline", "bin/main.ml"], [/Cannot install the package csv/]);
});

story("#directory holds for every loose file of the program, wherever it stands", {
  "settings.ml": "let port = 8080",
  "first.ml": "let show = Report.show",
  "last.ml": '#directory "parts";;\nlet x = ()',
  "parts/report.ml": "let show () = print_int Settings.port",
  "main.ml": "let () = First.show Last.x",
}, async (box) => {
  await box.prints("8080", ["main.ml"]);
});

story("an alias leads to the file that holds its target, unless that would close a cycle", {
  "c.mli": "module Sub : sig type t = int module In : sig val x : t ref end end",
  "c.ml": "module Sub = struct type t = int module In = struct let x = ref 1 end end",
  "b.mli": "open C.Sub module Inner = In module Sub = C.Sub",
  "a.ml": "let v = !B.Inner.x",
  "main.ml": "let () = print_int A.v",
}, async (box) => {
  for (const backend of ["bytecode", "native"]) {
    await box.prints("1", [`--backend=${backend}`, "main.ml"]);
  }
  box.write({
    "a.ml": "let v = (2 : B.Sub.t) + 0",
    "c.ml": "module Sub = struct type t = int module In = struct let x = ref A.v end end",
  });
  await box.prints("2", ["main.ml"]);
});

story("a script in a library whose id has no qualifier is that library's module", {
  "test/Xy_Std/Hi.ml": "let () = print_string (__MODULE_ID__ ^ Xy_Std.Sub.Mark.v ^ shared)",
  "test/Xy_Std/Sub/Mark.ml": 'let v = "!"',
  "test/Xy_Std/open__.ml": 'let shared = "?"',
}, async (box) => {
  await box.prints("Xy_Std.Hi!?", ["test/Xy_Std/Hi.ml"]);
});

story("hints name files and folders, and suggest only what is near", {
  "src/MyApp/Main.ml": "",
  "Cart/sum.ml": "",
  "member.ml": "let x = Cart.Summ.x",
  "far.ml": "let x = Nqcc.name",
  "generic.ml": "let () = print_string Config.version",
  "derived.ml": "type t = int [@@deriving shw]",
}, async (box) => {
  await box.fails(123, ["MyApp.Main"], [/rename "src\/MyApp" to "src\/MyApp_Std"/]);
  await box.fails(123, ["member.ml"], [/the module Cart\.Summ/, /Did you mean Sum\?/]);
  assertNotMatch((await box.fails(123, ["far.ml"], [/Add Nqcc\.ml/])).stderr, /Did you mean|ZzZz/);
  await box.fails(0, ["Check", "generic.ml", "derived.ml"], [
    /generic\.ml", line 1.*\nWarning: Config means the compiler's own module/,
    /no deriver "shw".*Did you mean show\?/,
  ]);
  await box.fails(123, ["--fatal-warnings", "Check", "generic.ml"], [/Found 1 warning/]);
});
