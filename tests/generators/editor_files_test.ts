import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { listIfExists, statIfExists } from "../../lib/base/files.ts";
import { type Box, story } from "../support/box.ts";
import { assertUnderstood, merlinCheck } from "./merlin_check.ts";
import { SHOP } from "./shop_project.ts";

const TINY = {
  "src/AcmeShop_Std/Rate.ml": "let percent = 10",
  "src/AcmeShop_Std/Main.ml": "let () = print_int Rate.percent",
};

function names(box: Box, dir = ".") {
  return listIfExists(box.path(dir)).map(({ name }) => name);
}

/** Every generated file, with the inode that a rewrite would change. */
async function inodes(box: Box) {
  return (await box.exec(["sh", "-c", "ls -i '#s'/*.cmi '#s/record' .merlin .z-dk-*"])).stdout;
}

story("after a run, editors understand every script that it reached", SHOP, async (box) => {
  assertEquals((await box.dk(["AcmeShop.Main"])).code, 0);
  await assertUnderstood(box, Object.keys(SHOP).filter((n) => /(?<!Never)\.mli?$/.test(n)));
  box.write({
    "src/AcmeShop_Std/Cart/New.ml": "let x = say __LIBRARY__; AcmeBank_Std.Rate.percent + Abe.a",
    "src/AcmeShop_Std/Stray.ml": "let x = Sum.v",
  });
  await assertUnderstood(box, ["src/AcmeShop_Std/Cart/New.ml"]);
  assertMatch((await merlinCheck(box, "src/AcmeShop_Std/Stray.ml")).stderr, /Unbound module "?Sum/);
  assertMatch((await merlinCheck(box, "src/AcmeShop_Std/Cart/Never.ml")).stderr, /type "?unit/);
});

story("editor files follow interfaces, and are not touched by other edits", TINY, async (box) => {
  await box.prints("10", ["AcmeShop.Main"]);
  const before = await inodes(box);
  box.write({ "src/AcmeShop_Std/Rate.ml": "let percent = 200" });
  await box.prints("200", ["AcmeShop.Main"]);
  assertEquals(await inodes(box), before);

  box.write({
    "src/AcmeShop_Std/Rate.ml": "let percent = 10 let more = 1",
    "src/AcmeShop_Std/Main.ml": "let () = print_string Rate.percent",
    "src/AcmeShop_Std/Other.ml": "let x = Rate.more",
  });
  await box.fails(123, ["AcmeShop.Main"], [/Main\.ml/]);
  await assertUnderstood(box, ["src/AcmeShop_Std/Other.ml"]);

  // Another entry adds to what is known; a removed file is forgotten.
  box.write({ "src/AcmeShop_Std/Alone.ml": "let x = 1" });
  await box.prints("", ["AcmeShop.Alone"]);
  await assertUnderstood(box, ["src/AcmeShop_Std/Other.ml"]);
  Deno.removeSync(box.path("src/AcmeShop_Std/Rate.ml"));
  await box.prints("", ["AcmeShop.Alone"]);
  assert(!names(box, "#s").some((name) => name.includes("Rate")));
});

story("asked for, the generator serves scripts that nothing reaches", {
  ...TINY,
  "dune-project": "(lang dune 2.9)",
  "src/AcmeShop_Std/Tools/A.ml": "let now = Unix.time",
  "src/AcmeShop_Std/Tools/B.ml": "let t = A.now ()",
  "src/AcmeShop_Std/Hen.ml": "let x = Egg.x",
  "src/AcmeShop_Std/Egg.ml": "let x = Hen.x",
}, async (box) => {
  await box.prints("10", ["AcmeShop.Main"]);
  assertEquals(names(box), ["dune-project", "src"]);
  await box.prints("10", ["-g", "dune-ide", "--recompile-project-name=shop", "AcmeShop.Main"]);
  await assertUnderstood(box, ["src/AcmeShop_Std/Tools/B.ml"]);
  assertStringIncludes(box.read(".z-dk-dune-project"), "(name shop)");
  assert(statIfExists(box.path("#s/AcmeShop_Std__Tools__A.cmt")));
});

story("the folder of a loose script is served only when asked", {
  "Zoë's 项目 #1/main.ml": "let () = print_string (Dep.v ^ Sub.Leaf.v)",
  "Zoë's 项目 #1/dep.ml": "let v = Str.quote __MODULE_ID__",
  "Zoë's 项目 #1/Sub/leaf.ml": "let v = String.sub Dep.v 0 0",
  "Zoë's 项目 #1/one.ml": "let x = Two.x",
  "Zoë's 项目 #1/two.ml": "let x = 2",
}, async (box) => {
  const dir = "Zoë's 项目 #1", before = names(box, dir);
  await box.prints("ZzZz_Zz\\.Dep", [`${dir}/main.ml`]);
  await box.prints("1", ["-U", "print_int 1"]);
  assertEquals([names(box), names(box, dir)], [[dir], before]);
  await box.prints("ZzZz_Zz\\.Dep", ["-g", "dune-ide", `${dir}/main.ml`]);
  await assertUnderstood(box, ["main", "dep", "Sub/leaf", "one"].map((n) => `${dir}/${n}.ml`));
  assertEquals(names(box), [dir]);
});

story("files of the user's, and read-only projects, are left alone", TINY, async (box) => {
  Deno.chmodSync(box.dir, 0o555);
  await box.prints("10", ["--preclean", "AcmeShop.Main"]);
  Deno.chmodSync(box.dir, 0o755);
  assertEquals([names(box), names(box, "src/AcmeShop_Std")], [["src"], ["Main.ml", "Rate.ml"]]);

  box.write({ "#s/mine.cmi": "mine", ".merlin": "B mine" });
  assertEquals((await box.prints("10", ["-l", "INFO", "AcmeShop.Main"])).stderr, "");
  await box.fails(123, ["-g", "dune-ide", "AcmeShop.Main"], [/#s" is in the way/]);
  assertEquals(names(box, "#s"), ["mine.cmi"]);

  Deno.removeSync(box.path("#s"), { recursive: true });
  const { stderr } = await box.prints("10", ["-g", "dune-ide", "AcmeShop.Main"]);
  assertMatch(stderr, /\.merlin" is left as it is/);
  assertEquals(box.read(".merlin"), "B mine");
});

story("dk writes no .merlin that the project's ignore rules miss", SHOP, async (box) => {
  const merlins = async () => {
    assertEquals((await box.dk(["Check", "AcmeShop.Main"])).code, 0);
    return (await box.exec(["find", ".", "-name", ".merlin"])).stdout.trim().split("\n").length;
  };
  assertEquals(await merlins(), 6);
  box.write({ ".gitignore": "/.merlin\r\n/.z-dk-dune-project\r\n/#s/\r\n" });
  assertEquals(await merlins(), 1);
  const sources = ["Main.ml", "Cart/Sum.ml", "Cart/Sum.mli", "Cart/Deep/Deeper/LongWindedName.ml"];
  await assertUnderstood(box, sources.map((name) => `src/AcmeShop_Std/${name}`));
  box.write({ ".gitignore": ".merlin\n" });
  assertEquals(await merlins(), 6);
});

story("a failure to serve editors does not hide the script's error", {
  ...TINY,
  "src/AcmeShop_Std/Rate.ml": "let percent : int = ()",
  "#s/mine": "",
}, async (box) => {
  await box.fails(123, ["-g", "dune-ide", "AcmeShop.Main"], [/in the way[^]*Rate\.ml", line 1/]);
});
