// After a small edit, dk replaces units in the last program instead of running the linker.

import { assertEquals } from "@std/assert";
import { FileHashes } from "../../lib/base/file_hashes.ts";
import { Memo } from "../../lib/base/memo.ts";
import { relink } from "../../lib/build/relink.ts";
import { ValueStore } from "../../lib/engine/value_store.ts";
import { Box, story } from "../support/box.ts";
import { constants } from "../support/constants_module.ts";

/** Checks a run against a clean build, and tells whether the linker ran. */
async function ranLinker(box: Box) {
  const args = ["--backend=bytecode", "main.ml"];
  const { stderr } = await box.dk(["-l", "DEBUG", ...args]);
  assertEquals(
    await box.dk(args),
    await box.dk(["-q", "--data-home", box.path("clean"), "--preclean", ...args]),
  );
  return stderr.includes("-args0");
}

story("a spliced program behaves as a linked one does, down to its backtrace", {
  "dep.ml": constants(1),
  "late.ml": "let call f = ignore (Unix.getpid ()); f (); ()",
  "main.ml": "let () = Gc.compact (); print_string (Dep.show ()); Late.call Dep.fail",
}, async (box) => {
  assertEquals(await ranLinker(box), true);
  box.write({ "dep.ml": constants(40) });
  assertEquals(await ranLinker(box), false);
  box.write({ "dep.ml": `${constants(2)} let root = print_float (sqrt 2.)` });
  assertEquals(await ranLinker(box), false);
});

story("an edit that needs or drops another unit goes to the linker", {
  "main.ml": 'let () = print_string "a"',
}, async (box) => {
  await ranLinker(box);
  for (const source of ['let () = Format.printf "b"', 'let () = print_string "c"']) {
    box.write({ "main.ml": source });
    assertEquals(await ranLinker(box), true, source);
  }
  // In OCaml 4's object files a float is text, and this form of it is left to the linker.
  box.write({ "main.ml": "let () = print_float 0x1p3" });
  await ranLinker(box);
  await box.prints("8.", ["main.ml"]);
});

story("a large program, linked without its debug information, gets it back", {}, async (box) => {
  for (let i = 1; i <= 100; i++) {
    box.write({ [`m${i}.ml`]: `${"\n".repeat(i)}let f () = 1 + M${i - 1}.f ()` });
  }
  box.write({ "m0.ml": "let f () = List.hd []" });
  const places = [
    /"stdlib\.ml"/,
    /"m1\.ml", line 2,/,
    /"m57\.ml", line 58,/,
    /"main\.ml", line 1,/,
  ];
  for (const n of [1, 2]) {
    box.write({ "main.ml": `let () = print_int (${n} + M100.f ())` });
    await box.fails(2, ["main.ml"], places);
  }
});

Deno.test("splicing refuses a unit whose interface differs from what another was compiled against", async () => {
  using box = new Box({ "dep.ml": "let a = 1 let b = 2", "main.ml": "let () = print_int Dep.a" });
  const compile = async (...args: string[]) =>
    assertEquals((await box.exec(["ocamlc", "-g", ...args])).stderr, "");
  await compile("dep.ml", "main.ml", "-o", "program");
  const values = new ValueStore(box.home, new FileHashes(new Memo(box.path("memo"), "test")));
  const put = (name: string) => values.put(Deno.readFileSync(box.path(name)));
  const filesNow = () =>
    new Map([["State.cmo", put("main.cmo")], ["Launch.cmo", put("main.cmo")], [
      "Dep.cmo",
      put("dep.cmo"),
    ], ["Main.cmo", put("main.cmo")]]);
  const before = filesNow();
  const objects = values.put(
    new TextEncoder().encode([...before].map((pair) => pair.join(" ")).join("\n")),
  );
  const last = { outputs: { program: put("program"), objects }, notes: {} };
  const splices = async (source: string) => {
    box.write({ "dep.ml": source });
    await compile("-c", "dep.ml");
    return relink(last, { files: filesNow(), values }) !== undefined;
  };
  assertEquals(await splices("let a = 3 let b = 4"), true);
  assertEquals(await splices("let b = 2 let a = 1"), false);
});
