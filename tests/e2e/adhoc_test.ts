import { assertEquals, assertNotMatch } from "@std/assert";
import { join } from "@std/path";
import { type Box, story } from "../support/box.ts";

function saved(box: Box) {
  const area = join(box.home, "dk-1/adhoc");
  return [...Deno.readDirSync(area)]
    .map(({ name }) => Deno.readTextFileSync(join(area, name, "ZzZz_Zz/Adhoc.ml")));
}

story("the manual's example runs, and pasting it differently compiles nothing", {}, async (box) => {
  const struct = `
(* the contents of a struct without any double quotes *)
let print_endline = Tr1Stdlib_V414Io.StdIo.print_endline
`;
  const expression = `
(* the expression without any double quotes or exclamation points.
Use {|...|} for strings. *)
print_endline {|okay line 1|};
print_endline {|okay line 2|}
`;
  const want = "okay line 1\nokay line 2\n";
  await box.prints(want, ["-S", struct, "-U", expression, "Run"]);
  const pasted = (code: string) => code.replaceAll("\n", "\r\n\t\xa0 ");
  const again = await box.prints(want, [
    "--explain",
    "-S",
    pasted(struct),
    "-U",
    pasted(expression),
    "Run",
  ]);
  assertEquals([again.stderr, saved(box).length], ["", 1]);
});

story("structs come before expressions, and options before files", {
  "b.ml": Uint8Array.from(
    '\xef\xbb\xbf#!/usr/bin/env dk\r\nlet b = a ^ string_of_int (String.length "\xe9")',
    (c) => c.charCodeAt(0),
  ),
  "e.txt": 'print_string "E";;\n',
  "src/AcmeShop_Std/Kit.ml": 'let d = "D" let __init _ = print_string "wrong"',
}, async (box) => {
  const args = [
    ...["-u", "e.txt", "-U", "print_string b;", "-s", `file://${box.path("b.ml")}`],
    ...["-S", 'let a = "A"', "-S", 'let __init () = print_string "0"'],
    ...["-U", "print_string (AcmeShop_Std.Kit.d ^ Sys.argv.(1))", "--", "-x"],
  ];
  for (let run = 0; run < 2; run++) await box.prints("0A1D-xE", args);
  box.write({ "e.txt": 'print_string "F"' });
  await box.prints("0A1D-xF", args);
  await box.prints("D", ["-S", "open AcmeShop_Std.Kit", "-U", "print_string d"]);
});

story("adhoc code takes directives and the context", {}, (box) =>
  box.prints("true", [
    ...["-S", '#require "str";; let r = Str.regexp "linux\\\\|darwin"'],
    ...["-U", 'Printf.printf "%b" (Str.string_match r (DkCoder_Std.Context.abi_name context) 0)'],
  ]));

story("errors point into the code as it was typed", { "bad.ml": "\n\nlet x = y" }, async (box) => {
  const { stderr } = await box.fails(123, ["-U", "()", "-U", "\n  print_int   {|x|}"], [
    /File "-U #2", line 2, characters 14-19/,
    /print_int {3}\{\|x\|\}\n +\^{5}\n/,
  ]);
  assertNotMatch(stderr, /__init/);
  await box.fails(123, ["-S", "let x =", "-U", "()"], [/File "-S", line 1/, /Syntax error/]);
  await box.fails(2, ["-U", "assert false"], [/Assert_failure\("-U", 1, 0\)/]);
  await box.fails(123, ["-s", "bad.ml"], [/bad\.ml", line 3, characters 8-9/]);
  await box.fails(123, ["-S", "let a = 1\n (* (* *)"], [/-S:2:2: This comment is not closed/]);
  await box.fails(123, ["-s", "let x = 1"], [/-S and -U take the code/]);
  await box.fails(124, ["-U", "()", "Run", "x"], [/follow "--"/]);
});

// ocamlformat is in none of the package sources that the tests use, so a script stands in for it.
story("an installed ocamlformat lays out the saved module, unless it fails", {
  "bin/ocamlformat":
    '#!/bin/sh\nfor f; do :; done\ngrep -q refuse "$f" && exit 1\necho "(* formatted *)" >>"$f"',
}, async (box) => {
  Deno.chmodSync(box.path("bin/ocamlformat"), 0o755);
  const env = { PATH: `${box.path("bin")}:${box.env.PATH}` };
  await box.prints("a", ["-S", 'let refuse = "a"', "-U", 'print_string ("a")'], { env });
  assertEquals(saved(box)[0].match(/refuse|formatted/g), ["refuse", "formatted"]);
});
