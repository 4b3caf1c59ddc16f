// After an edit that keeps a source's imports and interface, dk builds from the record of its last
// run. The result must be that of a clean build, whichever way it is made.

import { assert, assertEquals, assertNotEquals } from "@std/assert";
import { Box, DK, lacks, story, until } from "../support/box.ts";
import { isWarm, warmUp, wayOfRebuilding } from "../support/warm.ts";

/** Runs a script until the record of its run has no file that is too fresh to be trusted. */
async function settle(box: Box, args: string[]) {
  await new Promise((resume) => setTimeout(resume, 1100));
  const { code, stderr } = await box.dk(args);
  assert(code !== 123 && code !== 124, stderr);
  await warmUp(box, args);
}

/** Makes an edit, checks the run against a clean build, and tells which way it was built. */
async function edit(box: Box, files: Record<string, string>, args = ["main.ml"]) {
  box.write(files);
  const way = await wayOfRebuilding(box, args);
  assertEquals(
    await box.dk(args),
    await box.dk(["--data-home", `${box.root}/clean`, "--preclean", ...args]),
    JSON.stringify(files),
  );
  return way === "quick" ? way : "full";
}

function recordsIn(box: Box) {
  const dir = `${box.home}/dk-1/launch`;
  return [...Deno.readDirSync(dir)].map(({ name }) => `${dir}/${name}`)
    .filter((path) => path.endsWith(".edit"));
}

story("edits that keep imports and interfaces are rebuilt quickly, and others are not", {
  "base.ml": "let x = 1\nlet y = 2",
  "sealed.ml": "let z = 3",
  "sealed.mli": "val z : int",
  "spare.ml": "let w = 4",
  "main.ml": 'let () = Printf.printf "%d %d %d" Base.x Base.y Sealed.z',
}, async (box) => {
  await settle(box, ["main.ml"]);
  const steps: [string, Record<string, string>][] = [
    ["quick", { "base.ml": "let x = 10\nlet y = 2" }],
    ["quick", { "sealed.ml": "let hidden = 5\nlet z = hidden" }],
    ["quick", { "sealed.mli": "(* The answer. *)\nval z : int" }],
    ["quick", { "base.ml": "let x = 1\nlet y = 2" }],
    ["quick", { "main.ml": '\n\nlet () = Printf.printf "%d/%d/%d" Base.x Base.y Sealed.z' }],
    ["full", { "base.ml": "let y = 2\nlet x = 1" }],
    ["full", { "sealed.mli": "val hidden : int\nval z : int" }],
    ["full", { "base.ml": "let y = Spare.w\nlet x = 1" }],
    ["quick", { "spare.ml": "let w = 40" }],
  ];
  for (const [way, files] of steps) {
    assertEquals(await edit(box, files), way, JSON.stringify(files));
  }
});

story("errors, warnings and backtraces after an edit are those of a clean build", {
  "main.ml": "#!/usr/bin/env dk\nlet f x = x + 1\nlet () = print_int (f 1)",
}, async (box) => {
  await settle(box, ["main.ml"]);
  const withBody = (body: string) => ({
    "main.ml": `#!/usr/bin/env dk\n\nlet f x = ${body}\nlet () = print_int (f 1)`,
  });
  assertEquals(await edit(box, withBody('x + "1"')), "full");
  assertEquals(await edit(box, withBody("x + (1")), "full");
  assertEquals(await edit(box, withBody("1 + (x / (x - 1))")), "quick");
  assertEquals(await edit(box, withBody("match x with 1 -> 2")), "full");
});

story("a source that is also read as something else is not rebuilt quickly", {}, async (box) => {
  const users: Record<string, string>[] = [
    { "main.ml": '#use "part.ml"\nlet () = print_int (x + Part.x)' },
    {
      "main.ml": "let () = print_int (Made.x + Part.x)",
      "made.gen.ml": '[@@@dk { inputs = [] }]\nlet () = Printf.printf "let x = %d" Part.x',
    },
  ];
  for (const files of users) {
    box.write({ ...files, "part.ml": "let x = 1" });
    await settle(box, ["main.ml"]);
    await edit(box, { "part.ml": "let x = 20" });
    await box.prints("40", ["main.ml"]);
  }
});

story("a change beside the edit is seen: a new module, a setting or a directive", {
  "dkproject.jsonc": "{}",
  "main.ml": "let () = assert (List.length [] = 0); print_int 0",
}, async (box) => {
  const main = (n: number, top = "") => ({
    "main.ml": `${top}let () = assert (List.length [] = 0); print_int ${n}`,
  });
  await settle(box, ["main.ml"]);
  assertEquals(await edit(box, { ...main(1), "list.ml": "let length _ = 1" }), "full");
  await settle(box, ["main.ml"]);
  const lax = { "dkproject.jsonc": '{ "flags": ["-noassert"] }' };
  assertEquals(await edit(box, { ...main(2), ...lax }), "full");
  await settle(box, ["main.ml"]);
  assertEquals(await edit(box, main(3)), "quick");
  assertEquals(await edit(box, main(4, '#load "unix.cma";;\n')), "full");
  await edit(box, main(5, '(* Moved down. *)\n\n#load "unix.cma";;\n'));
  await edit(box, main(6, '#load "no_such_library.cma";;\n'));
});

story("a library's script keeps its arguments, its hook and the files for editors", {
  "src/AcmeShop_Std/Words.ml": 'let first = "a"',
  "src/AcmeShop_Std/Main.ml": "let __init () = print_string (Words.first ^ Sys.argv.(1))",
}, async (box) => {
  const annotations = () => {
    const dir = box.path("#s"), names = [...Deno.readDirSync(dir)].map(({ name }) => name);
    return Deno.readFileSync(`${dir}/${names.find((name) => /words\.cmt$/i.test(name))}`);
  };
  await settle(box, ["AcmeShop_Std.Main", "!"]);
  const before = annotations();
  box.write({ "src/AcmeShop_Std/Words.ml": '\n\nlet first = "b"' });
  assertEquals(await wayOfRebuilding(box, ["AcmeShop_Std.Main", "?"]), "quick");
  await box.prints("b?", ["AcmeShop_Std.Main", "?"]);
  assertNotEquals(annotations(), before);

  Deno.removeSync(box.path("#s"), { recursive: true });
  box.write({ "src/AcmeShop_Std/Words.ml": 'let first = "c"' });
  await box.prints("c.", ["AcmeShop_Std.Main", "."]);
  assert(annotations().length > 0);
  const main = "\nlet __init () = print_string (Sys.argv.(1) ^ Words.first)\n(* The end. *)\n";
  await edit(box, { "src/AcmeShop_Std/Main.ml": main }, ["AcmeShop_Std.Main", "."]);
});

story("a quick rebuild leads to a warm run, which the next edit ends", {
  "main.ml": "let () = print_int 1",
}, async (box) => {
  const args = ["main.ml"];
  await settle(box, ["main.ml"]);
  box.write({ "main.ml": "let () = print_int 2" });
  const [record] = recordsIn(box), written = Deno.statSync(record).mtime;
  await until(async () => (await box.prints("2", args), await isWarm(box, args)), "a warm run");
  assertEquals(Deno.statSync(record).mtime, written, "only a full run writes an edit record");
  assertEquals(await edit(box, { "main.ml": "let () = print_int 3" }), "quick");
});

story("a damaged record, or one whose results are gone, leads to a full run", {
  "dep.ml": "let x = 1",
  "main.ml": "let () = print_int Dep.x",
}, async (box) => {
  await settle(box, ["main.ml"]);
  const [record] = recordsIn(box), text = Deno.readTextFileSync(record);
  Deno.writeTextFileSync(record, text.replace('"bytecode"', '"bytecodf"'));
  assertEquals(await edit(box, { "main.ml": "let () = print_int (Dep.x + 1)" }), "full");
  Deno.removeSync(`${box.home}/dk-1/values`, { recursive: true });
  assertEquals(await edit(box, { "main.ml": "let () = print_int (Dep.x + 2)" }), "full");
  assertEquals(await edit(box, { "main.ml": "let () = print_int (Dep.x + 3)" }), "quick");
});

Deno.test("a full run takes over the compilation that a quick rebuild has begun", {
  ignore: lacks("strace"),
}, async () => {
  using box = new Box({ "dep.ml": "let x = 1", "main.ml": "let () = print_int Dep.x" });
  const args = ["--backend=native", "main.ml"], trace = `${box.root}/trace`;
  await settle(box, args);
  box.write({ "dep.ml": "let x = 2" });
  assertEquals(await wayOfRebuilding(box, args), "head start");
  const strace = ["strace", "-f", "-e", "trace=execve", "-s", "99", "-o", trace];
  assertEquals((await box.exec([...strace, ...DK, ...args])).stdout, "2");
  assertEquals(Deno.readTextFileSync(trace).match(/"-c", "\w*Dep\.ml"/g)?.length, 1);
});
