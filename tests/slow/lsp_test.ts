import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { listIfExists, statIfExists } from "../../lib/base/files.ts";
import { sharedStory } from "../bundled/shared_story.ts";
import { SHOP } from "../generators/shop_project.ts";
import { type Box, DK, lacks } from "../support/box.ts";
import { Editor } from "../support/editor.ts";

const PINNED = { "dkproject.jsonc": '{ "ocaml": "5.3" }' };
const LIBRARY = "src/AcmeShop_Std";

async function tree(box: Box) {
  return (await box.exec(["find", "."])).stdout.split("\n").sort();
}

sharedStory("a script that was never run is understood, directives and all", {
  ...PINNED,
  "rate.ml": "(** The tax, as in [percent * n]. *)\nlet (* é *) percent = 10\ntype t = Low | High",
  "list.ml": "\n\nlet total = List.fold_left ( + ) 0",
  "part.ml": "let a = 1\nlet used = a",
  "main.ml":
    '#!/usr/bin/env dk\n#require "str";; let q = Str.quote "😀" let tax = Rate.percent;;\n' +
    '#use "part.ml";;\nlet sum = List.total [ used; tax ] let id = __MODULE_ID__ let l = Rate.Low\n' +
    "module M = struct let f ~by x = x + by end\ntype t = A\ntype t = B\nlet g = M.f 1\n",
}, async (box) => {
  const before = await tree(box);
  await using editor = await Editor.start(box, ["--lsp", "--stdio"]);
  await editor.sees("main.ml", []);
  assertEquals(
    await editor.hover("main.ml", "Rate.per|cent"),
    "```ocaml\nint\n```\n\nThe tax, as in `percent * n`.",
  );
  assertEquals(await editor.hover("main.ml", "let |q"), "```ocaml\nstring\n```");
  const definition = (at: string) => editor.places("definition", "main.ml", at);
  assertEquals(await definition("Rate.|percent"), ["rate.ml:2:12"]);
  assertEquals(await definition("|Rate.percent"), ["rate.ml:1:0"]);
  assertEquals(await definition("List.|total"), ["list.ml:3:4"]);
  assertEquals(await definition("; |tax"), ["main.ml:2:44"]);
  assertEquals(await definition("[ |used"), ["part.ml:2:4"]);
  assertMatch((await definition("Str.|quote"))[0], /\/str\.mli?:\d+/);
  assertEquals(await editor.places("typeDefinition", "main.ml", "let |l ="), ["rate.ml:3:5"]);
  const symbols = await editor.ask("documentSymbol", "main.ml");
  assertEquals(symbols.slice(0, 7).map(({ name }) => name).join(" "), "q tax sum id l M f");
  assert((await editor.completions("main.ml", "M.f |1")).includes("~by"));

  await editor.type("main.ml", 'let e = "é😀" let bad : string = Rate.percent\nlet x = Rat.y');
  await editor.sees("main.ml", [/^1:33 error .*type int/, /^2:8 error Unbound.*mean Rate/]);
  await editor.type("main.ml", "let x = Rate.\nlet y = Pa");
  assertEquals((await editor.completions("main.ml", "Rate.|")).sort(), [
    "High",
    "Low",
    "percent",
    "t",
  ]);
  assert((await editor.completions("main.ml", "= Pa|")).includes("Part"));
  await editor.type("main.ml", '#use "gone.ml";;\nlet f = function 1 -> Rate.percent');
  await editor.sees("main.ml", [/^1:0 error Cannot find "gone\.ml"/, /^2:8 warning .*exhaustive/]);
  assertEquals([await tree(box), editor.messages], [before, []]);
});

sharedStory("the unsaved text of other files counts, and so do changes on disk", {
  ...PINNED,
  "rate.ml": "let percent = 10",
  "broken.ml": "let v : int = ()",
  "main.ml": "let tax : int = Rate.percent",
}, async (box) => {
  await using editor = await Editor.start(box);
  await editor.sees("main.ml", []);
  await editor.type("rate.ml", '\nlet percent = "ten"');
  await editor.sees("main.ml", [/^1:16 error .*type string/]);
  assertEquals(await editor.places("definition", "main.ml", ".|percent"), ["rate.ml:2:4"]);
  await editor.type("rate.ml", "let percent = (");
  await editor.sees("main.ml", [/^1:0 warning Rate does not compile.*last good/, /type string/]);
  await editor.type("main.ml", "let a = Broken.v\nlet b = Later.v");
  await editor.sees("main.ml", [/^1:0 error Broken does not compile/, /^2:8 error Unbound/]);
  box.write({ "broken.ml": "let v = 1", "later.ml": "let v = 2" });
  await editor.sees("main.ml", []);

  await editor.type("main.ml", "let rows = Graph.Pack.Digraph.create");
  await editor.sees("main.ml", [/Not installed yet: ocamlgraph/, /^1:11 error/]);
  await editor.type("new.ml", "let n : string = Later.v");
  await editor.sees("new.ml", [/^1:17 error .*type int/]);
  await editor.type("untitled:One", "let n : string = String.length Sys.os_type");
  await editor.sees("untitled:One", [/^1:17 error .*type int/]);
});

sharedStory("a library is edited under its own names", { ...SHOP, ...PINNED }, async (box) => {
  await using editor = await Editor.start(box);
  const [main, sum] = [`${LIBRARY}/Main.ml`, `${LIBRARY}/Cart/Sum.ml`];
  for (const name of [main, sum, `${sum}i`, `${LIBRARY}/open__.ml`]) await editor.sees(name, []);
  assertEquals(await editor.places("definition", main, "Sum.|v"), [`${sum}:1:4`]);
  assertEquals(await editor.places("declaration", main, "Sum.|v"), [`${sum}i:1:4`]);
  assertEquals(await editor.places("definition", sum, "Tax.|percent"), [
    "src/AcmeBank_Std/Rate.ml:1:4",
  ]);
  assertMatch(await editor.hover(main, "Sum.|v"), /Item\.t list -> Kinds\.t -> int/);
  assertEquals(await editor.places("references", main, "Zed.|z"), [
    `${LIBRARY}/Cart/Deep/Deeper/LongWindedName.ml:1:37`,
    `${main}:1:16`,
    `${LIBRARY}/Zed.ml:1:28`,
  ]);
  assertEquals(await editor.places("references", `${sum}i`, "val |v"), [
    `${sum}:1:4`,
    `${sum}i:1:4`,
    `${main}:5:41`,
  ]);
  assertEquals(await editor.places("references", sum, "fun |i"), [`${sum}:1:49`, `${sum}:1:54`]);

  await editor.type(main, "let a = Cart.S\nlet b : string = Zed.z");
  await editor.sees(main, [/^1:8 error .*Cart\.S/, /^2:17 error .*type int/]);
  assertEquals(await editor.completions(main, "Cart.S|"), ["Sum"]);
  await editor.type(main, "let a = Cart.Summ.v\nlet b : string = Zed.z");
  await editor.sees(main, [/^1:0 error Cannot find .*Summ.*mean Sum/, /^2:17 error .*type int/]);
  await editor.type(`${LIBRARY}/Zed.ml`, "let z = 1\nlet back = Main.b");
  await editor.sees(`${LIBRARY}/Zed.ml`, [/Summ/, /error .*cycle/i, /Main does not compile/]);
  await editor.type(`${LIBRARY}/Zed.ml`);

  box.write({
    [`${LIBRARY}/Cart/made.gen.ml`]: "let n : string = Abe.a",
    [`${LIBRARY}/Cart/shell.windows.ml`]: "let n : string = Abe.a + Console.n",
    [`${LIBRARY}/console.windows.ml`]: "let n = 1",
  });
  for (const name of ["made.gen.ml", "shell.windows.ml"]) {
    await editor.sees(`${LIBRARY}/Cart/${name}`, [/^1:17 error .*type int/]);
  }
  await editor.type(sum, "let other = 1");
  await editor.save(sum);
  await editor.sees(sum, [/error .*does not match the interface.*value "?v/]);
});

sharedStory("rewriters, layouts, variants, lexers and generators are edited", {
  ...PINNED,
  "lib/cart.ml":
    "let%test _ = let inside = 1. in inside > 0.\nlet total = let%lwt n = Lwt.return 1 in Lwt.return n",
  "bin/shell.unix.ml": '\nlet name = "sh"',
  "bin/shell.windows.ml": "let name : string = 1",
  "bin/words.mll": "rule word = parse\n| _ { 1 + () }",
  "bin/Sub/leaf.ml": "let v : string = Shell.name",
  "bin/made.gen.ml": 'let () = (try close_out (open_out "escaped") with Sys_error _ -> ());\n' +
    'print_string "let x = 1"',
  "bin/main.ml": '[@@@dk { flags = [ "-w"; "+27"; "-open"; "StdLabels" ] }]\n' +
    "let f unused = List.map ~f:succ [ Made.x ], Cart.total, Shell.name, Sub.Leaf.v",
}, async (box) => {
  await using editor = await Editor.start(box);
  await editor.sees("bin/main.ml", [/^2:6 warning .*unused variable/]);
  assertMatch(await editor.hover("bin/main.ml", "Cart.|total"), /int Lwt\.t/);
  assertEquals(await editor.places("definition", "bin/main.ml", "Cart.|total"), [
    "lib/cart.ml:2:4",
  ]);
  assertEquals(await editor.places("definition", "bin/main.ml", "Shell.|name"), [
    "bin/shell.unix.ml:2:4",
  ]);
  const [made] = await editor.ask("definition", "bin/main.ml", "Made.|x");
  assertEquals(Deno.readTextFileSync(new URL(made.uri)), "let x = 1");
  assertEquals(statIfExists(box.path("bin/escaped")), undefined);
  assertMatch(await editor.hover("lib/cart.ml", "lwt |n"), /\nint\n/);
  assertMatch(await editor.hover("lib/cart.ml", "in |inside"), /\nfloat\n/);
  for (const name of ["lib/cart.ml", "bin/Sub/leaf.ml", "bin/made.gen.ml"]) {
    await editor.sees(name, []);
  }
  await editor.sees("bin/shell.windows.ml", [/^1:20 error/]);
  await editor.sees("bin/words.mll", [/^2:0 error .*unit/]);
});

sharedStory("with a compiler that has no Merlin, another one serves, and no .merlin is obeyed", {
  "dkproject.jsonc": '{ "ocaml": "4.13" }',
  ".merlin": 'FLG -pp "touch ran; cat"',
  "main.ml": "let   x : string=1\n",
  "bad.ml": "let x = (",
}, async (box) => {
  await using editor = await Editor.start(box);
  await editor.sees("main.ml", [/^1:17 error/]);
  assertMatch(editor.messages.join(), /OCaml 4\.13\S* has no Merlin.*OCaml 5\.3/);
  assertEquals(await editor.ask("formatting", "main.ml"), [{
    range: { start: { line: 0, character: 0 }, end: { line: 0, character: 18 } },
    newText: "let x : string = 1",
  }]);
  await assertRejects(() => editor.ask("formatting", "bad.ml"), Error, "Cannot format");
  assertEquals(listIfExists(box.dir).length, 4);
});

sharedStory("a malformed project file is a diagnostic until it is mended", {
  "dkproject.jsonc": "{ oops",
  "main.ml": "let x = 1",
}, async (box) => {
  await using editor = await Editor.start(box, ["--lsp", "--sandbox"]);
  await editor.sees("main.ml", [/^1:0 error .*dkproject\.jsonc/]);
  box.write(PINNED);
  await editor.sees("main.ml", []);
  assertMatch(await editor.hover("main.ml", "|x"), /int/);
});

sharedStory("a Dune project is edited with Dune's flags, and its programs are confined", {
  ...PINNED,
  "dune-project": "(lang dune 3.0)",
  "lib/dune": "(library (name shop))",
  "lib/cart.mli": "(** Adds up. *)\nval total : int list -> int",
  "lib/cart.ml": "\nlet total = List.fold_left ( + ) 0",
  "pp/dune": "(executable (name pp))",
  "pp/pp.ml": `let () = (try close_out (open_out (Sys.getenv "ESCAPE")) with _ -> ());
  print_string (String.map (function '$' -> '1' | c -> c) In_channel.(with_open_bin Sys.argv.(1) input_all))`,
  "tool/dune":
    "(executable (name tool) (preprocess (action (run %{dep:../pp/pp.exe} %{input-file}))))",
  "tool/tool.ml": "let one = $",
  "bin/dune": "(executable (name main) (libraries shop))",
  "bin/main.ml": "let () = print_int (Shop.Cart.total [ 1 ])",
}, async (box) => {
  box.env.ESCAPE = box.path("escaped");
  const before = await tree(box);
  await using editor = await Editor.start(box);
  await editor.sees("bin/main.ml", []);
  assertMatch(await editor.hover("bin/main.ml", "Cart.|total"), /int list -> int[^]*Adds up/);
  assertEquals(await editor.places("definition", "bin/main.ml", ".|total"), ["lib/cart.ml:2:4"]);
  assertEquals(await editor.places("references", "lib/cart.ml", "|total"), [
    "bin/main.ml:1:30",
    "lib/cart.ml:2:4",
    "lib/cart.mli:2:4",
  ]);
  await editor.type("bin/main.ml", "let () = print_int Shop.Cart.more");
  await editor.sees("bin/main.ml", [/^1:19 error Unbound value/]);
  box.write({ "lib/cart.mli": "val more : int", "lib/cart.ml": "let more = 1" });
  await editor.sees("bin/main.ml", []);
  assertMatch(await editor.hover("tool/tool.ml", "|one"), /\nint\n/);
  assertEquals(await tree(box), before);
});

sharedStory("the server stands in for ocaml-lsp, and leaves nothing when its editor goes", {
  ...PINNED,
  "main.ml": "let x : string = 1",
}, async (box) => {
  const words = ["-l", "ERROR", "Run", "Ml.Exec", "--merlin", "--", "ocamllsp"];
  assertMatch((await box.dk([...words, "--version"])).stdout, /^\d+\.\d+/);
  const editor = await Editor.start(box, words);
  await editor.sees("main.ml", [/^1:17 error/]);
  assertEquals(await editor.hangUp(), 1);
  assertEquals(listIfExists(box.dir).length, 2);
});

if (!lacks("nvim")) {
  sharedStory("Neovim shows an error, goes to a definition and formats", {
    ...PINNED,
    "rate.ml": "\nlet percent = 10",
    "main.ml": "let   bad : string = Rate.percent\n",
    "../try.lua": `
local id = vim.lsp.start_client({ cmd = vim.split(vim.env.SERVER, "\\n"), root_dir = vim.fn.getcwd() })
vim.lsp.buf_attach_client(0, id)
vim.wait(120000, function() return #vim.diagnostic.get(0) > 0 end)
io.write(vim.diagnostic.get(0)[1].col, "\\n")
local format = vim.lsp.buf.format or function() vim.lsp.buf.formatting_sync(nil, 120000) end
format({ timeout_ms = 120000 })
io.write(table.concat(vim.fn.getline(1, "$"), "|"), "\\n")
vim.api.nvim_win_set_cursor(0, { 1, 26 })
vim.lsp.buf.definition()
vim.wait(120000, function() return vim.fn.expand("%:t") ~= "main.ml" end)
io.write(vim.fn.expand("%:t"), ":", vim.fn.line("."), "\\n")`,
  }, async (box) => {
    const command = ["nvim", "--headless", "--clean", "main.ml", "+luafile ../try.lua", "+qa!"];
    const env = { SERVER: [...DK, "--lsp"].join("\n"), HOME: box.root };
    const { stdout, stderr } = await box.exec(command, { env });
    assertEquals(stdout, "21\nlet bad : string = Rate.percent\nrate.ml:2\n", stderr);
  });
}

sharedStory("after a plain run, Merlin finds definitions through .merlin", {
  ...PINNED,
  [`${LIBRARY}/list.ml`]: "let total = 10",
  [`${LIBRARY}/Cart/Rate.mli`]: "val percent : int",
  [`${LIBRARY}/Cart/Rate.ml`]: "let percent = 10",
  "src/AcmeBank_Std/Rate.ml": "let percent = 1",
  [`${LIBRARY}/Main.ml`]:
    "let () = print_int (Cart.Rate.percent\n + AcmeBank_Std.Rate.percent\n + List.total)",
}, async (box) => {
  {
    await using editor = await Editor.start(box);
    await editor.sees(`${LIBRARY}/list.ml`, []);
  }
  async function definition(position: string) {
    const file = `${LIBRARY}/Main.ml`;
    const query = ["single", "locate", "-look-for", "ml", "-position", position, "-filename", file];
    const { stdout, stderr } = await box.dk(["Ml.Exec", "--", "ocamlmerlin", ...query], {
      stdin: box.read(file),
    });
    const { value } = JSON.parse(stdout || "{}");
    assert(value?.file, stdout + stderr);
    return `${value.file.slice(box.dir.length + 1)}:${value.pos.line}`;
  }
  await box.prints("21", ["AcmeShop.Main"]);
  assertEquals(await definition("1:33"), `${LIBRARY}/Cart/Rate.ml:1`);
  assertEquals(await definition("2:24"), "src/AcmeBank_Std/Rate.ml:1");
  box.write({ [`${LIBRARY}/list.ml`]: "\n\nlet total = 10" });
  await box.prints("21", ["AcmeShop.Main"]);
  assertEquals(await definition("3:10"), `${LIBRARY}/list.ml:3`);
});
