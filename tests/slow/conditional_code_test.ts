// Code that a preprocessor or a generator decides, with the real cppo and ppx_optcomp.

import { assertEquals, assertNotMatch } from "@std/assert";
import { join } from "@std/path";
import { sharedStory } from "../bundled/shared_story.ts";
import { ROOT } from "../support/box.ts";

const LEGACY = { "legacy.ml": 'let () = print_string "WRONG" let n = 1' };

sharedStory("the examples of a variant, cppo and a generator run", {}, async (box) => {
  await box.exec(["cp", "-R", join(ROOT, "examples"), "."]);
  const { stdout } = await box.dk(["examples/variant/main.ml"]);
  assertEquals(stdout.match(/\/[\w/]+/g), ["/bin/sh", "/dev/null"]);
  await box.prints("a b\n", ["examples/cppo/main.ml", "a", "b", "c"]);
  box.write({ "examples/generator/planets.csv": "Earth,6371\nMars,3390\n" });
  await box.prints("Earth: 6371 km\nMars: 3390 km\n", ["examples/generator/main.ml"]);
  await box.prints("", ["Check", "examples/variant", "examples/cppo", "examples/generator"]);
});

sharedStory("a branch that [%%if] drops brings in no module and no package", {
  ...LEGACY,
  "conf/flags.mlh": '[%%import "tier.mlh"]',
  "conf/tier.mlh": "[%%define tier 2]",
  "main.ml": `[%%import "conf/flags.mlh"]
module Inner = struct [%%define tier 1] end
[%%if tier = 1]
let n = Legacy.n
[%%elif tier = 3]
#require "no-such-package";;
let n = No_such_package.n
[%%else]
let n = 2
[%%endif]
let () = print_int n`,
}, async (box) => {
  await box.prints("2", ["main.ml"]);
  box.write({ "conf/tier.mlh": "[%%define tier 1]" });
  await box.prints("WRONG1", ["main.ml"]);
  box.write({ "main.ml": "\n[%%if tear = 1]\n[%%endif]" });
  await box.fails(123, ["main.ml"], [/main\.ml", line 2/, /tear/]);
});

sharedStory("what cppo leaves decides the dependencies, and what it includes is an input", {
  ...LEGACY,
  "app/main.ml": "let () = print_int Compat.n",
  "app/compat.cppo.ml": '#include "../limits.h"\n#if OCAML_VERSION >= (4, 8, 0)\nlet n = LIMIT\n' +
    "#else\nlet n = Legacy.n\n#endif\n",
  "limits.h": "#define LIMIT 2\n",
}, async (box) => {
  await box.prints("2", ["app/main.ml"]);
  box.write({ "limits.h": "#define LIMIT 3\n" });
  await box.prints("3", ["app/main.ml"]);
  box.write({ "limits.h": "#define LIMIT (1 + ())\n" });
  await box.fails(123, ["app/main.ml"], [/File "app\/compat\.cppo\.ml", line 3/]);
  box.write({ "limits.h": '#error "SECRET"\n' });
  await box.fails(123, ["app/main.ml"], [/File "limits\.h", line 1/, /SECRET/]);
  const { stderr } = await box.fails(123, ["--sandbox", "main.ml"], [/may not read/], {
    cwd: "app",
  });
  assertNotMatch(stderr, /SECRET/);
});

sharedStory("a module may have accents in its name on OCaml 5.3", {
  "dkproject.jsonc": '{ "ocaml": "5.3" }',
  "main.ml": "let () = print_int (Données.n + Été.n + AcmeShop_Std.Marché.n)",
  "données.ml": "let n = 4",
  ["été.ml".normalize("NFD")]: "let n = 2",
  "src/AcmeShop_Std/Marché.ml": "let n = 1",
}, async (box) => {
  for (const backend of ["bytecode", "native"]) {
    await box.prints("7", [`--backend=${backend}`, "main.ml"]);
  }
});

sharedStory("Check gives unrelated scripts the compilers that they need", {
  "new.ml": "let n = Dynarray.length (Dynarray.make Shared.n 0)",
  "old.ml": "let n = Bytes.length (String.create Shared.n)",
  "pinned.ml": '[@@@dk { ocaml = "4.13" }] let f = String.lowercase',
  "shared.ml": "let n = 3",
}, async (box) => {
  await box.prints("", ["Check"]);
  box.write({ "old.ml": "let n : string = Bytes.length (String.create 1)" });
  await box.fails(123, ["Check"], [/old\.ml", line 1.*\n.*\n.*\nError: This expression has type/]);
});

sharedStory("Check repeats the warnings of cppo", {
  "main.ml": "let () = print_int Compat.n",
  "compat.cppo.ml": '#include "limits.h"\nlet n = 1\n#warning "own"\n',
  "limits.h": '\n#warning "included"\n',
}, async (box) => {
  await box.prints("1", ["main.ml"]);
  await box.fails(123, ["--fatal-warnings", "Check", "main.ml"], [
    /^File "limits\.h", line 2.*\nWarning: included/m,
    /^File "compat\.cppo\.ml", line 3.*\nWarning: own/m,
  ]);
});
