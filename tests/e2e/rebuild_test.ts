// What is built again, and what is not.

import { assert, assertEquals, assertMatch } from "@std/assert";
import { writeSyntheticProject } from "../../scripts/synthetic_project.ts";
import { type Box, story } from "../support/box.ts";
import { isWarm, warmUp } from "../support/warm.ts";

const SHOP = "src/AcmeShop_Std";

/** Runs the shop, and gives the lines of --explain about its modules. */
async function tasks(box: Box, want: string, cwd = ".") {
  const { stderr } = await box.prints(want, ["--backend=bytecode", "--explain", "AcmeShop.Main"], {
    cwd,
  });
  return stderr.replaceAll("AcmeShop_Std.", "").split("\n").filter((l) =>
    l && !l.includes("DkRuntime")
  );
}

story("only what an edit affects is built, and nothing for an undo, a new file or a move", {
  [`${SHOP}/Cart/Dep.ml`]: "let v = 1",
  [`${SHOP}/Main.mli`]: "val v : int",
  [`${SHOP}/Main.ml`]: "let v = Cart.Dep.v let () = print_int v",
}, async (box) => {
  assertEquals((await tasks(box, "1")).length, 4);
  assertEquals(await tasks(box, "1"), []);
  box.write({ [`${SHOP}/Cart/Dep.ml`]: "(* moved *)\nlet v = 2" });
  assertEquals(await tasks(box, "2"), [
    "compile Cart.Dep: its source changed",
    "link Main: the code of a module changed",
  ]);
  box.write({ [`${SHOP}/Cart/Dep.ml`]: "let v = 3 let w = 4" });
  assertMatch((await tasks(box, "3"))[1], /^compile Main: the interface of Cart\.Dep/);
  box.write({ [`${SHOP}/Cart/Dep.ml`]: "let v = 1", [`${SHOP}/Cart/Unused.ml`]: "let u = 0" });
  assertEquals(await tasks(box, "1"), []);
  Deno.mkdirSync(box.path("moved"));
  Deno.renameSync(box.path("src"), box.path("moved/src"));
  assertEquals(await tasks(box, "1", "moved"), []);
});

story("a warm run notices every change that matters, and no other", {
  "b.ml": "let v = 1",
  "main.ml": "let () = print_int (B.v + List.length [])",
}, async (box) => {
  await warmUp(box, ["main.ml"]);
  box.write({ "notes.txt": "" });
  assert(await isWarm(box, ["main.ml", "any", "--arguments"]));
  assert(!await isWarm(box, ["main.ml"], { OCAMLPARAM: "_,unsafe=1" }));

  const { mtime } = Deno.statSync(box.path("b.ml"));
  for (const n of [2, 3]) {
    box.write({ "b.ml": `let v = ${n}` });
    Deno.utimeSync(box.path("b.ml"), mtime!, mtime!);
    await box.prints(String(n), ["main.ml"]);
  }
  await warmUp(box, ["main.ml"]);
  box.write({ "list.ml": "let length _ = 6" });
  await box.prints("9", ["main.ml"]);
  box.write({ "b.ml": "let v = " });
  assertEquals((await box.fails(123, ["main.ml"], [/b\.ml/])).stdout, "");
  Deno.removeSync(box.path("b.ml"));
  await box.fails(123, ["main.ml"], [/Unbound module "?B/]);
});

story("auto moves a script to native code once that pays, and back once it is light", {
  "main.ml": `let start = Sys.time ()
    let () = while Sys.argv.(1) = "work" && Sys.time () < start +. 0.3 do () done
    let () = print_string (if Sys.backend_type = Native then "native" else "bytecode")`,
}, async (box) => {
  await box.prints("bytecode", ["main.ml", "idle"]);
  await warmUp(box, ["main.ml", "idle"]);
  await box.prints("bytecode", ["main.ml", "work"]);
  assertMatch((await box.prints("native", ["main.ml", "work"])).stderr, /Moving main.ml to native/);
  assertEquals((await box.prints("native", ["main.ml", "idle"])).stderr, "");
  box.write({ "dkproject.jsonc": '{ "backend": "bytecode" }' });
  await box.prints("bytecode", ["main.ml", "idle"]);
  box.write({
    "dkproject.jsonc": "{}",
    "main.ml": `${box.read("main.ml")} let _ = print_string "!"`,
  });
  const { stderr } = await box.prints("native!", ["--explain", "main.ml", "work"]);
  assertEquals(stderr.match(/^(compile|link) /gm), ["compile ", "link "]);
  box.write({ "main.ml": `${box.read("main.ml")} let _ = print_string "?"` });
  await box.prints("native!?", ["main.ml", "idle"]);
  box.write({ "main.ml": `${box.read("main.ml")} let _ = print_string "."` });
  await box.prints("bytecode!?.", ["main.ml", "idle"]);
});

story(
  "first runs that race all succeed",
  { "main.ml": "let () = print_string Sys.argv.(1)" },
  async (box) => {
    await Promise.all([..."abcdef"].map((word) => box.prints(word, ["main.ml", word])));
  },
);

story("paths may hold spaces, quotes and any letters", {
  [`Zoë's 项目 #1 100%/${SHOP}/Main.ml`]: 'let () = print_string "ok"',
}, async (box) => {
  for (const backend of ["bytecode", "native"]) {
    const args = ["--data-home", 'data: "home" =', `--backend=${backend}`, "AcmeShop.Main"];
    await box.prints("ok", args, { cwd: "Zoë's 项目 #1 100%" });
  }
});

story("a long build shows progress on a terminal only", {}, async (box) => {
  const want = writeSyntheticProject(box.dir, 150);
  const { stderr } = await box.prints(want, ["--tty=true", "BenchApp.Main"], { cwd: "dk" });
  assertMatch(stderr, /Compiled \d+ of \d+/);
  assert(stderr.endsWith("\r\x1b[K"));
  assertEquals((await box.prints(want, ["--preclean", "BenchApp.Main"], { cwd: "dk" })).stderr, "");
});

story("a changed interface rebuilds those who can see it, and no one further", {
  [`${SHOP}/Base.ml`]: "type t = { a : int; b : int } let v = { a = 1; b = 2 }",
  [`${SHOP}/Shows.ml`]: "let v = Base.v",
  [`${SHOP}/Hides.ml`]: '[@@@warning "-40"] let n = Shows.v.b',
  [`${SHOP}/Main.ml`]: "let () = print_int Hides.n",
}, async (box) => {
  await tasks(box, "2");
  box.write({ [`${SHOP}/Base.ml`]: "type t = { b : int; a : int } let v = { a = 1; b = 3 }" });
  const ran = (await tasks(box, "3")).map((line) => line.split(":")[0]);
  assertEquals(ran, ["compile Base", "compile Shows", "compile Hides", "link Main"]);
});
