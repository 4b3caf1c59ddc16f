// These run offline, so they see which compiler dk asks for. tests/slow/compiler_choice_test.ts
// lets it move.

import { assertMatch, assertNotMatch } from "@std/assert";
import { type Box, story } from "../support/box.ts";

const VERSION = "let () = print_string Sys.ocaml_version";
const version = async (box: Box) => (await box.exec(["ocamlc", "-version"])).stdout.trim();

story("code for another version is told from a mistake", {
  "util.ml": "module Names = Map.Make (String)",
}, async (box) => {
  const common: [string, RegExp?][] = [
    ["let x = List.lenght []"],
    ["let x = (1 +"],
    ["module M = struct end let x = M.to_list"],
    ["let x = Pair.own_function"],
    ["let x = Pqueue.MakeMin", /uses Pqueue.*>= 5\.4/],
    ["let p = (~x:1, ~y:2)", /uses a labeled tuple.*>= 5\.4/],
    ["open Array let x = stable_sort_sub", /uses Array.stable_sort_sub.*>= 5\.5/],
  ];
  const on4: [string, RegExp][] = [
    ["module L = List let x = L.is_empty []", /main.ml uses List.is_empty.*>= 5\.1/],
    ["open StdLabels let x = List.take", /uses List.take.*>= 5\.3/],
    ["let x = Util.Names.to_list", /uses Map.S.to_list/],
    ["module H = Hashtbl.Make (Int)", /uses Int.hash/],
    ["module D = Domain let x = D.self ()", /uses Domain.*>= 5\.0/],
    ["let x = try 1 with effect E, k -> 2", /uses an effect handler.*>= 5\.3/],
  ];
  const on5: [string, RegExp][] = [["let x = String.create 1", /uses String.create.*< 5\.0/]];
  for (const [code, need] of [...common, ...(await version(box)) < "5" ? on4 : on5]) {
    box.write({ "main.ml": code });
    const { stderr } = await box.fails(123, ["--offline", "main.ml"], [/File "main.ml", line 1/]);
    if (need) assertMatch(stderr.replaceAll("\n", " "), need);
    else assertNotMatch(stderr, /--offline| uses /, code);
  }
});

story("a pin that is too old is named as the cause", {}, async (box) => {
  const code = "let x = Pair.swap", pin = await version(box);
  box.write({ "main.ml": `\n[@@@dk { ocaml = "${pin}" }]\n${code}` });
  await box.fails(123, ["main.ml"], [/Unbound module/, />= 5\.4, but .*main.ml:2 pins OCaml/]);
  box.write({ "main.ml": code, "dkproject.jsonc": JSON.stringify({ ocaml: pin }) });
  await box.fails(123, ["main.ml"], [/but dkproject.jsonc pins OCaml/]);
});

story("the project that a script lies in decides, and cannot stop a run from outside", {
  "shop/dkproject.jsonc": '{ "ocaml": "9.9" }',
  "shop/src/AcmeShop_Std/Rate.ml": "let v = 1",
  "shop/day1/main.ml": VERSION,
  "flagged/dkproject.jsonc": '{ "flags": ["-open", "StdLabels"] }',
  "flagged/main.ml": "let () = List.iter [ 7 ] ~f:print_int",
  "broken/dkproject.jsonc": "{",
  "broken/main.ml": VERSION,
  "elsewhere/main.ml": VERSION,
  "elsewhere/user.ml": "let () = print_int AcmeShop_Std.Rate.v",
}, async (box) => {
  const here = await version(box), inShop = { cwd: "shop" };
  const { stderr } = await box.prints(here, ["--offline", "shop/day1/main.ml"]);
  assertMatch(stderr, /warning: Ignoring the settings in .*shop.*9\.9/);
  assertMatch((await box.prints(here, ["broken/main.ml"])).stderr, /warning: .*dkproject.jsonc:1/);
  await box.prints("7", ["flagged/main.ml"]);
  await box.fails(123, ["--offline", "day1/main.ml"], [/9\.9/], inShop);
  await box.prints(here, ["--offline", "../elsewhere/main.ml"], inShop);
  await box.fails(123, ["--offline", "../elsewhere/user.ml"], [/9\.9/], inShop);
  await box.fails(123, ["--offline", "--project-dir=shop", "elsewhere/main.ml"], [/9\.9/]);
  if (Deno.uid() !== 0) return;
  Deno.chownSync(box.path("shop/dkproject.jsonc"), 4321, 4321);
  assertMatch((await box.prints(here, ["shop/day1/main.ml"])).stderr, /belongs to another user/);
});

story("a script's pin and backend win over the project's, and options over both", {
  "dkproject.jsonc": '{ "ocaml": "9.9", "backend": "bytecode" }',
  "main.ml": `[@@@dk { ocaml = ">= 4.13"; backend = "native" }]
let () = print_string (if Sys.backend_type = Native then "native" else "bytecode")`,
}, async (box) => {
  await box.prints("native", ["--offline", "main.ml"]);
  await box.prints("bytecode", ["--offline", "--backend=bytecode", "main.ml"]);
});
