import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { sharedStory } from "../bundled/shared_story.ts";

const PIN = { "dkproject.jsonc": '{ "ocaml": "5.3" }' };

const cart = (shown: string) =>
  `#!/usr/bin/env dk
#require "str";;
(* é *)
let total = List.fold_left ( + ) Rate.base
let never () = print_string "never"
let%test "sum" = total [ 1; 2 ] = 3 && Array.length Sys.argv = 1
let%expect_test "shown" =
  print_string (input_line (open_in "data.txt"));
  [%expect {| ${shown} |}]
`;

sharedStory("inline tests run under Test only, and expect tests are updated in place", {
  ...PIN,
  "lib/cart.ml": cart("old"),
  "lib/rate.ml": 'let base = 0\nlet%test "wrong" = base = 1\n',
  "lib/data.txt": "new\n",
  "lib/talk.ml": '(* let%test "no" = false *) let () = exit 9',
  "bin/main.ml": "let () = print_int (Cart.total [ 7 ])",
}, async (box) => {
  await box.prints("7", ["bin/main.ml", "inline-test-runner", "Rate"]);
  const { code, stdout } = await box.dk(["Test"]);
  assertEquals(code, 1);
  assertMatch(stdout, /FAIL lib\/cart.ml[^]*- +\[%expect {\| old \|}\]\n +\+ +\[%expect {\| new/);
  assertMatch(stdout, /File "lib\/rate.ml", line 2.*wrong is false[^]*0 passed, 2 failed/);
  assertMatch((await box.dk(["--filter=sum", "Test"])).stdout, /^1 passed, 0 failed/);
  assertMatch((await box.dk(["--update", "Test"])).stdout, /1 passed, 1 failed, 1 file updated/);
  assertEquals(box.read("lib/cart.ml"), cart("new"));
  const native = await box.dk(["--backend=native", "--allow-read=lib", "Test", "lib/cart.ml"]);
  assertMatch(native.stdout, /^1 passed/, native.stderr);
  assertEquals([...Deno.readDirSync(box.path("lib"))].length, 4);
});

sharedStory("a module that exits early does not pass its inline tests", {
  ...PIN,
  "early.ml": "\ufefflet%test _ = false\nlet () = exit 0",
}, async (box) => {
  assertMatch((await box.dk(["Test"])).stdout, /exited before its inline tests were summed up/);
});

sharedStory("coverage adds up the tests, in the lines of the user's own files", {
  ...PIN,
  "src/AcmeShop_Std/Zero.ml": "let n = 0",
  "src/AcmeShop_Std/Sign.ml": `#require "str";;
let name n =
  if n > Zero.n then "plus"
  else if n < Zero.n then "minus"
  else "none"
`,
  "src/AcmeShop_Std/Plus_test.ml": 'let () = assert (Sign.name 1 = "plus")',
  "src/AcmeShop_Std/Test_minus.ml": 'let () = assert (Sign.name (-1) = "minus")',
}, async (box) => {
  const { stdout, stderr } = await box.dk(["--coverage", "Test"]);
  assertMatch(stdout, /^Coverage: 80% \(4 of 5 points\).*\n2 passed/, stdout + stderr);
  const page = box.read("target/coverage/src/AcmeShop_Std/Sign.ml.html");
  assertStringIncludes(page, 'else <span data-count="0">"</span>none"');
  assert(!box.read("target/coverage/index.html").includes("Plus_test"));
});

sharedStory("Dune runs its own tests, and dk the scripts that no dune file takes", {
  ...PIN,
  "dune-project": "(lang dune 3.0)",
  "test/dune": "(test (name hello_test))",
  "test/hello_test.ml": 'let () = print_string "new"',
  "test/hello_test.expected": "old",
  "scripts/loose_test.ml": "",
}, async (box) => {
  assertMatch((await box.dk(["Test"])).stdout, /fail under Dune[^]*\+new[^]*1 passed, 1 failed/);
  await box.fails(123, ["--coverage", "Test"], [/--coverage cannot measure/]);
  assertMatch((await box.dk(["--update", "Test"])).stdout, /^2 passed/);
  assertEquals(box.read("test/hello_test.expected"), "new");
});

sharedStory("Check type-checks inline tests", {
  ...PIN,
  "cart.ml": cart("new"),
  "rate.ml": 'let base = 0\nlet%test "typed" = let unused = 1 in base = 0\n',
}, async (box) => {
  assertMatch((await box.prints("", ["Check"])).stderr, /rate\.ml", line 2[^]*unused/);
  box.write({ "rate.ml": 'let base = 0\nlet%test "typed" = base = "0"\n' });
  await box.fails(123, ["Check"], [/File "rate\.ml", line 2/]);
  await box.prints("", ["cart.ml"]);
  box.write({ "rate.ml": 'let base : int = ""\nlet%test "typed" = true\n' });
  assertEquals((await box.fails(123, ["Check"], [])).stderr.match(/^File/gm)?.length, 1);
});
