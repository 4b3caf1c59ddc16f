// What a source file may hold, what dk adds to it, and how its errors read.

import { assert, assertMatch, assertStringIncludes } from "@std/assert";
import { story } from "../support/box.ts";

const SHOP = "src/AcmeShop_Std";

story("each module has its own injected values, and only the entry's __init runs, last", {
  [`${SHOP}/Part.ml`]: 'let id = __MODULE_ID__ let __init _ = print_string "WRONG"',
  [`${SHOP}/Plain.ml`]: "",
  [`${SHOP}/Opener.ml`]: "open Part let () = print_string __MODULE_ID__",
  [`${SHOP}/Cart/Main.mli`]: "",
  [`${SHOP}/Cart/Main.ml`]: `
    let __init (context : DkCoder_Std.Context.t) =
      __init context;
      Plain.__init context;
      Printf.printf "%s %s %s" __LIBRARY__ __FILE__ (Plain.__module_info ()).module_id
    open Part
    let () = Printf.printf "%s %s " id __MODULE_ID__`,
}, async (box) => {
  await box.prints(
    "AcmeShop_Std.Part AcmeShop_Std.Cart.Main AcmeShop_Std AcmeShop_Std/Cart/Main.ml AcmeShop_Std.Plain",
    ["AcmeShop.Cart.Main"],
  );
  await box.prints("AcmeShop_Std.Opener", ["AcmeShop.Opener"]);
});

story("an interface may promise hooks that the implementation leaves to dk", {
  "main.mli": "include DkCoder_Std.SCRIPT",
  "main.ml": 'let __init () = print_string "ran"',
  "wrong.ml": "let a = 1\nlet __init (n : int) = ()\n",
}, async (box) => {
  await box.prints("ran", ["main.ml"]);
  await box.fails(123, ["wrong.ml"], [/File "wrong\.ml", line 2/]);
});

story("a shebang and toplevel directives move no line or column", {
  "lib/far.ml": "let v = 100",
  "part.ml": "let part = __LINE__ + Far.v",
  "boxed.ml": "let v = 1000",
  "my-script": `#!/usr/bin/env dk
#use "topfind";;
#require "str";; #thread;;
#load "unix.cma";; #directory "lib";;
#use "part.ml";; #mod_use "boxed.ml";; let _, line, column, _ = __POS__;;
Printf.printf "%d %d %d %s" line column (part + Boxed.v) (Str.string_after "ab" 1)`,
  "loop.ml": '#use "loop.ml";;',
  "trace.ml": "#trace f;;",
}, async (box) => {
  await box.prints("5 64 1101 b", ["my-script"]);
  box.write({ "part.ml": "let part = 2" });
  await box.prints("5 64 1002 b", ["my-script"]);
  await box.fails(123, ["loop.ml"], [/limit of 32 nested #use/]);
  await box.fails(123, ["trace.ml"], [/trace\.ml:1: .*#trace/]);
});

story("sources are bytes, with or without a byte order mark and CRLF", {
  "main.ml": Uint8Array.from(
    '\xef\xbb\xbflet s = "\xe9"\r\nlet () = print_int (String.length s + __LINE__)\r\n',
    (char) => char.charCodeAt(0),
  ),
  "mac.ml": '#!/usr/bin/env dk\rlet () = print_string "lost"\r',
  "wide.ml": Uint8Array.of(0xff, 0xfe, 108, 0, 101, 0, 116, 0),
}, async (box) => {
  await box.prints("3", ["main.ml"]);
  await box.fails(123, ["mac.ml"], [/mac\.ml" end in CR alone/]);
  await box.fails(123, ["wide.ml"], [/wide\.ml" is UTF-16/, /UTF-8/]);
});

story("sources past the limits are refused by name", {
  "huge.ml": "",
  "deep.ml": `let x = ${"(".repeat(100_000)}`,
}, async (box) => {
  Deno.truncateSync(box.path("huge.ml"), 2 ** 31);
  await box.fails(123, ["huge.ml"], [/huge\.ml.*limit of 32 MiB/]);
  await box.fails(123, ["deep.ml"], [/deep\.ml.*limit of 1000/]);
});

story("lexers and parsers are modules, and their errors cite them", {
  [`${SHOP}/words.mll`]:
    "rule next = parse ['0'-'9']+ as n { Sums.INT (int_of_string n) } | '+' { Sums.PLUS } | eof { Sums.EOF }",
  [`${SHOP}/sums.mly`]: `%token <int> INT\n%token PLUS EOF\n%start main\n%type <int> main\n%%
main: sum EOF { $1 * Rate.v };\nsum: INT { $1 } | sum PLUS INT { $1 + $3 };`,
  [`${SHOP}/Rate.ml`]: "let v = 2",
  [`${SHOP}/Main.ml`]: 'let () = print_int (Sums.main Words.next (Lexing.from_string "1+20"))',
}, async (box) => {
  await box.prints("42", ["AcmeShop.Main"]);
  box.write({ [`${SHOP}/words.mll`]: '\nrule next = parse eof { 1 + "" }' });
  await box.fails(123, ["AcmeShop.Main"], [/"src\/AcmeShop_Std\/words\.mll", line 2/]);
  box.write({ [`${SHOP}/words.mll`]: "rule rule" });
  await box.fails(123, ["AcmeShop.Main"], [/words\.mll", line 1/, /ocamllex refuses/]);
});

story("unix, str and threads need no declaration", {
  "main.ml": `let () = Thread.join (Thread.create (fun () -> Unix.sleepf 0.01) ())
    let _ = Bigarray.(Array1.create int c_layout 1)
    let () = print_string (Str.global_replace (Str.regexp "a+") "-" "baab")`,
}, async (box) => {
  await box.prints("b-b", ["main.ml"]);
  await box.prints("b-b", ["--backend=native", "main.ml"]);
});

story("an error shows the user's path, place, text and module names", {
  [`${SHOP}/Cart/Sum.mli`]: "type t val zero : t",
  [`${SHOP}/Cart/Sum.ml`]: "type t = int let zero = 0",
  [`${SHOP}/Main.ml`]: "let a = 1\n(* é *) let b : string = Cart.Sum.zero",
}, async (box) => {
  const { stderr } = await box.fails(123, ["AcmeShop.Main"], [/Cart\.Sum\.t/]);
  assertStringIncludes(
    stderr,
    'File "src/AcmeShop_Std/Main.ml", line 2, characters 26-39:\n' +
      "2 | (* é *) let b : string = Cart.Sum.zero\n" +
      "                             ^^^^^^^^^^^^^\n",
  );
  assert(!stderr.includes("__"), stderr);
  box.write({ [`${SHOP}/Cart/Sum.ml`]: "type t = int" });
  const mismatch = await box.fails(123, ["AcmeShop.Main"], [/Cart\/Sum\.ml\b/, /Cart\/Sum\.mli/]);
  assert(!mismatch.stderr.includes("__"), mismatch.stderr);
});

story("warnings go to their own file, once, and are never fatal", {
  "one.ml": "let f = function 1 -> 1",
  "two.ml": "let v = 2",
  "three.ml": "let g () = let unused = 1 in 3",
  "main.ml": "let () = print_int (One.f 1 + Two.v + Three.g ())",
}, async (box) => {
  const first = await box.prints("6", ["main.ml"]);
  assertMatch(first.stderr, /one\.ml", line 1[^]*?Warning 8/);
  assertMatch(first.stderr, /three\.ml", line 1[^]*?Warning 26/);
  box.write({ "two.ml": "let v = 3" });
  assertMatch((await box.prints("7", ["main.ml"])).stderr, /^$/);
});

story("a backtrace has the user's paths and lines", {
  [`${SHOP}/Cart/Sum.ml`]: '\n\nlet f () = if true then failwith "boom" else 1',
  [`${SHOP}/Main.ml`]: "let () = print_int (Cart.Sum.f ())",
}, async (box) => {
  const patterns = [/boom/, /"src\/AcmeShop_Std\/Main\.ml", line 1/];
  await box.fails(2, ["AcmeShop.Main"], patterns);
  await box.fails(2, ["--backend=native", "AcmeShop.Main"], patterns);
});

story("an entry may do what only the toplevel allows, but a module that is used may not", {
  "main.ml": `#!/usr/bin/env dk
type t = A [@@warning "-37"] let unknown = ref [] module M = struct let x = 1 end;; print_int M.x;;
#require "str";; type t = B let __init () = print_int __LINE__ module M = struct let x = 2 end
let () = print_int M.x (* end *)`,
  "weak.ml": 'let unknown = ref [] let () = print_string "ok"',
  "wrong.ml": "type t = A type t = B let x : t = A",
  "user.ml": "let _ = Weak.unknown",
}, async (box) => {
  await box.prints("123", ["main.ml"]);
  await box.prints("ok", ["--backend=native", "weak.ml"]);
  await box.fails(123, ["wrong.ml"], [/line 1, characters 34-35/]);
  await box.fails(123, ["user.ml"], [/weak\.ml", line 1/]);
});

story(
  "a pipe or a dead link with a source's name is no module",
  { "main.ml": "Pipe.x; Dead.x" },
  async (box) => {
    await box.exec(["sh", "-c", "mkfifo pipe.ml; ln -s nowhere dead.ml"]);
    await box.fails(123, ["main.ml"], [/Unbound module "?Pipe/]);
  },
);
