import { assertEquals, assertMatch } from "@std/assert";
import { story } from "../support/box.ts";

const LIB = "src/AcmeShop_Std";

function placesIn(stderr: string) {
  return [...stderr.matchAll(/^File "src\/AcmeShop_Std\/(.*)", line (\d+)/gm)]
    .map(([, file, line]) => `${file}:${line}`).sort();
}

story("Check reports each independent error once, and none that follows from another", {
  [`${LIB}/Typed.ml`]: '\nlet x : int = ""',
  [`${LIB}/Syntax.ml`]: "let let",
  [`${LIB}/AfterTyped.ml`]: "let y : unit = Typed.x + 1",
  [`${LIB}/Egg.ml`]: "let x = Hen.x",
  [`${LIB}/Hen.ml`]: "let x = Egg.x",
  [`${LIB}/AfterCycle.ml`]: "let x = Hen.x",
  [`${LIB}/Twice.ml`]: "",
  [`${LIB}/Twice/Inner.ml`]: "",
  [`${LIB}/AfterClash.ml`]: "let x = Twice.x",
  [`${LIB}/Cart/Sum.ml`]: 'let v = print_string "RAN"',
  [`${LIB}/Member.ml`]: "\n\nlet v = Cart.Summ.v",
  [`${LIB}/AfterMember.ml`]: "open Member module Mine = Members",
  [`${LIB}/Alias.ml`]: "module A = Nowhere",
}, async (box) => {
  const { stdout, stderr } = await box.fails(123, ["Check"], [/cycle/, /Did you mean Sum/]);
  assertEquals(stdout, "");
  const places = placesIn(stderr).map((place) => place.replace("Hen", "Egg")).sort();
  assertEquals(places, [
    "Alias.ml:1",
    "Egg.ml:1",
    "Member.ml:3",
    "Syntax.ml:1",
    "Twice.ml:1",
    "Typed.ml:2",
  ]);
});

story("Check of an entry covers what it reaches, past a package that cannot be had", {
  [`${LIB}/Main.ml`]: "let x = (Web.x, Typed.x)",
  [`${LIB}/Web.ml`]: '#require "no-such-package";;\nlet x = No_such_package.x',
  [`${LIB}/Typed.ml`]: 'let x : int = ""',
  [`${LIB}/Unreached.ml`]: "let let",
}, async (box) => {
  const { stderr } = await box.fails(123, ["--offline", "Check", "AcmeShop.Main"], [
    /Cannot install the package no-such-package/,
  ]);
  assertEquals(placesIn(stderr), ["Typed.ml:1", "Web.ml:1"]);
});

story("Check repeats the warnings of cached files, and shares its work with Run", {
  "main.ml": "let f = function Some x -> x\nlet () = print_int (f (Some 1))",
}, async (box) => {
  await box.prints("1", ["main.ml"]);
  const { stderr } = await box.prints("", ["--explain", "Check", "main.ml"]);
  assertMatch(stderr, /^File "main.ml", line 1, characters 8-28:\n[^]*Warning 8/);
  assertEquals(/^compile/m.test(stderr), false);
  assertMatch((await box.prints("", ["Check"])).stderr, /Warning 8/);
  await box.fails(123, ["Check", "-U", "print_int ()"], [/File "-U", line 1/]);
});

story("Check repeats the warnings of ocamllex and ocamlyacc, and a run shows them once", {
  "lexer.mll": '\nrule token = parse "\\q" { Parser.A }',
  "parser.mly": "%token A\n%start s\n%type <int> s\n%%\ns: s A s { 1 } | A { 2 };",
  "main.ml": "let _ = Parser.s Lexer.token",
}, async (box) => {
  const count = ({ stderr }: { stderr: string }) =>
    [/illegal backslash escape in string:/g, /1 shift\/reduce/g]
      .map((pattern) => stderr.match(pattern)?.length ?? 0);
  assertEquals(count(await box.prints("", ["main.ml"])), [1, 1]);
  box.write({ "main.ml": "let _ = Parser.s Lexer.token, 1" });
  assertEquals(count(await box.prints("", ["main.ml"])), [0, 0]);
  for (const more of [[], ["--preclean"]]) {
    const result = await box.prints("", [...more, "Check"]);
    assertEquals(count(result), [1, 1]);
    assertMatch(result.stderr, /^File "lexer\.mll", line 2.*\nWarning: illegal backslash/m);
  }
  await box.fails(123, ["--fatal-warnings", "Check"], [/Found \d warnings/]);
});

story("a library that would replace dk's runtime module is refused by name", {
  "src/DkRuntime_Std/State.ml": "let x = 1",
}, async (box) => {
  await box.fails(123, ["Check"], [/DkRuntime_Std\.State, which dk links into every program/]);
});
