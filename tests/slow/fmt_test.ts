import { assertEquals, assertMatch } from "@std/assert";
import { sharedStory } from "../bundled/shared_story.ts";

const UGLY = "let   x=1+2\n", TIDY = "let x = 1 + 2\n";

sharedStory("Fmt formats scripts and libraries, and --check only lists them", {
  "main.ml": '#!/usr/bin/env dk\n#use "topfind";;\n#require "str";;\n#thread;;\n' +
    'let   x=1+2;;\n#use "lib/part.ml";;\nprint_int   (x+y);;\n#quit;;\nprint_int 0',
  "lib/part.ml": "let   y=4",
  "src/AcmeShop_Std/Rate.mli": "val   x:int",
  "tidy.ml": TIDY,
  "words.mll": "rule   word = parse _ { () }",
  "compat.cppo.ml": "#if 1\nlet   x=1\n#endif\n",
  "_build/made.ml": UGLY,
  "dune": "(vendored_dirs third*)",
  "third_party/deep/theirs.ml": UGLY,
}, async (box) => {
  Deno.chmodSync(box.path("main.ml"), 0o775);
  const changing = "lib/part.ml\nmain.ml\nsrc/AcmeShop_Std/Rate.mli\n";
  const checked = await box.fails(1, ["--check", "Fmt"], [/3 of 4 files would change/]);
  assertEquals([checked.stdout, box.read("lib/part.ml")], [changing, "let   y=4"]);
  await box.prints(changing, ["fmt"]);
  assertMatch(box.read("main.ml"), /^#!\/usr\/bin\/env dk\n[^]*#require "str"[^]*^let x = 1 \+ 2/m);
  assertEquals(box.read("src/AcmeShop_Std/Rate.mli"), "val x : int\n");
  assertEquals([box.read("_build/made.ml"), Deno.statSync(box.path("main.ml")).mode! & 0o777], [
    UGLY,
    0o775,
  ]);
  await box.prints("7", ["main.ml"]);
  await box.prints("", ["Fmt", "--check"]);
  assertMatch((await box.prints("", ["Fmt", "words.mll"])).stderr, /cannot read a lexer/);
});

sharedStory("Fmt obeys .ocamlformat, and keeps a file's encoding and line ends", {
  ".ocamlformat": "version = 0.1.0\nmargin = 20\n",
  ".ocamlformat-ignore": "kept.ml\n",
  "kept.ml": UGLY,
  "long.ml": "let total = first + second",
  "windows.ml": "\ufefflet   x=1\r\nlet   y=2\r\n",
  "latin.ml": Uint8Array.from('let   e="\xe9"', (char) => char.charCodeAt(0)),
  "script": "#!/usr/bin/env dk\n\nlet   x=1",
  "../outside.ml": UGLY,
}, async (box) => {
  Deno.symlinkSync("../outside.ml", box.path("link.ml"));
  const { stderr } = await box.prints("latin.ml\nlong.ml\nwindows.ml\n", ["Fmt"]);
  assertMatch(stderr, /asks for ocamlformat 0\.1\.0/);
  await box.prints("script\n", ["Fmt", "script"]);
  const bytes = (name: string) => String.fromCharCode(...Deno.readFileSync(box.path(name)));
  assertEquals(["kept.ml", "link.ml", "long.ml", "windows.ml", "latin.ml"].map(bytes), [
    UGLY,
    UGLY,
    "let total =\n  first + second\n",
    "\xef\xbb\xbflet x = 1\r\nlet y = 2\r\n",
    'let e = "\xe9"\n',
  ]);
});

sharedStory("a file that cannot be parsed is left whole, and stops no other", {
  "a.ml": "let   x = (",
  "b.ml": UGLY,
  "effects.ml": "let   f g = try g () with effect E, _ -> 1",
  "c.ml": new Uint8Array([0xff, 0xfe, 108, 0]),
  "empty/notes.txt": "",
}, async (box) => {
  await box.fails(123, ["Fmt"], [
    /File "a\.ml", line 1[^]*Cannot format "a\.ml"/,
    /c\.ml" is UTF-16/,
  ]);
  assertEquals([box.read("a.ml"), box.read("b.ml")], ["let   x = (", TIDY]);
  assertMatch(box.read("effects.ml"), /^let f g =/);
  await box.fails(123, ["Fmt", "gone.ml"], [/Cannot find .*gone\.ml/]);
  await box.fails(123, ["Fmt", "empty"], [/no OCaml/]);
});
