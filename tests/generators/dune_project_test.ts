import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { toFileUrl } from "@std/path";
import { listIfExists, statIfExists } from "../../lib/base/files.ts";
import { lacks, story } from "../support/box.ts";
import { tarGz } from "../support/make_archive.ts";
import { assertExportAgrees } from "./dune_check.ts";
import { assertUnderstood } from "./merlin_check.ts";
import { SHOP } from "./shop_project.ts";

const EXPORT = ["-g", "dune", "--generator-dir", "out"];
const TINY = {
  "src/AcmeShop_Std/Rate.ml": "let percent = 10",
  "src/AcmeShop_Std/Main.ml": "let () = print_int Rate.percent",
};

if (!lacks("dune")) {
  story("an export runs its modules in dk's order and prints the same", SHOP, async (box) => {
    const { moved, stdout } = await assertExportAgrees(box, {
      dk: ["--recompile-project-name", "shop", "AcmeShop.Main"],
      args: ["x", "y"],
    });
    assertMatch(stdout, /^zed runs\nabe runs\n18\n.*fresh.*x,y\n$/s);
    assertMatch(Deno.readTextFileSync(`${moved}/shop.opam`), /"dune" {>= "2.9"}/);
    const names = listIfExists(`${moved}/src/AcmeShop_Std`).map(({ name }) => name).join(" ");
    assertMatch(names, /\bLongWindedName_\w{10}\.ml/);
    assert(!names.includes("Never"));
    assertEquals(listIfExists(box.dir).map(({ name }) => name), ["src"]);
  });

  story("an export holds the Them modules that it needs, and editors see them", {
    "src/AcmeShop_Std/Main.ml": "let () = print_int AcmeMaps_Std.Geo.Point.x",
    "maps.tgz": tarGz({
      "AcmeMaps_Std/Geo/Point.ml": "let x = Zero.v + 7",
      "AcmeMaps_Std/Zero.ml": "let v = 0",
    }),
  }, async (box) => {
    const libraries = { AcmeMaps_Std: { url: toFileUrl(box.path("maps.tgz")) } };
    box.write({ "dkproject.jsonc": JSON.stringify({ libraries }) });
    await box.prints("7", ["AcmeShop.Main"]);
    await assertUnderstood(box, ["src/AcmeShop_Std/Main.ml"]);
    const { moved } = await assertExportAgrees(box, {
      dk: ["AcmeShop.Main"],
      programs: ["main.bc"],
    });
    assertEquals(listIfExists(`${moved}/deps/AcmeMaps_Std`).length, 2);
  });

  story("a loose main.ml exports with its lexer and directives", {
    "main.ml": '#!/usr/bin/env dk\n#require "str";;\n' +
      'let __init _ = print_string (Lexer.word (Lexing.from_string "ab cd") ^ __MODULE__ ^ Unix.x)',
    "lexer.mll": "rule word = parse ['a'-'z']+ as w { w }",
    "unix.ml": 'let x = "\xe9"',
  }, async (box) => {
    const { moved } = await assertExportAgrees(box, { dk: ["main.ml"], programs: ["main.bc"] });
    assertEquals(Deno.readTextFileSync(`${moved}/src/Lexer.mll`), box.read("lexer.mll"));
  });
}

story("long names stay whole without fixed-length modules", {
  "src/AcmeShop_Std/Cart/Deep/Deeper/Deepest.ml": "let () = print_int 1",
}, async (box) => {
  const entry = "AcmeShop.Cart.Deep.Deeper.Deepest";
  await box.prints("1", [...EXPORT, entry]);
  await box.prints("1", [...EXPORT, "--fixed-length-modules=false", entry]);
  assertEquals(listIfExists(box.path("out/src/AcmeShop_Std")).map(({ name }) => name), [
    "AcmeShop_Std__Cart__Deep__Deeper__Deepest.ml",
  ]);
});

story("an export follows the sources, but never loses an edit", TINY, async (box) => {
  const rate = "out/src/AcmeShop_Std/AcmeShop_Std__Rate.ml", run = [...EXPORT, "AcmeShop.Main"];
  box.write({ "out/notes.txt": "mine" });
  await box.prints("10", run);
  box.write({ "src/AcmeShop_Std/Rate.ml": "let percent = 11" });
  await box.prints("11", run);
  assertStringIncludes(box.read(rate), "percent = 11");
  box.write({ [rate]: "edited" });
  await box.fails(123, run, [/Rate\.ml" is not as dk wrote it/]);
  assertEquals([box.read(rate), box.read("out/notes.txt")], ["edited", "mine"]);
  await box.fails(123, ["-g", "dune", "--generator-dir", ".", "AcmeShop.Main"], [
    /OCaml of its own/,
  ]);
  await box.fails(124, ["--recompile-project-name=a b", ...run], [/cannot be the name/]);
});

story("with no folder given, dk says where the export is", TINY, async (box) => {
  const { stderr } = await box.prints("10", ["-g", "dune", "AcmeShop.Main"]);
  assert(statIfExists(`${/The Dune project is in (.*)/.exec(stderr)![1]}/dune-project`));
});

story("a cycle through an interface, which Dune refuses, is not exported", {
  "a.mli": "type t val v : int",
  "a.ml": "type t let v = B.w",
  "b.mli": "val w : int val f : A.t -> unit",
  "b.ml": "let w = 1 let f _ = ()",
}, async (box) => {
  await box.fails(123, [...EXPORT, "a.ml"], [/Dune cannot build .*\.B and .*\.A/]);
  assertEquals(statIfExists(box.path("out")), undefined);
});
