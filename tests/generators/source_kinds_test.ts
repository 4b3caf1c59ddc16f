import { assertEquals, assertMatch } from "@std/assert";
import { lacks, story } from "../support/box.ts";
import { assertExportAgrees } from "./dune_check.ts";
import { LAYOUT } from "./layout_project.ts";
import { assertUnderstood } from "./merlin_check.ts";

if (!lacks("dune", "cc")) {
  story("layouts, flags, C, variants and generators are exported", LAYOUT, async (box) => {
    const { stdout } = await assertExportAgrees(box, { dk: ["bin/main.ml"] });
    assertEquals(stdout, "[sh 7 6");
  });

  story("editors understand them too", LAYOUT, async (box) => {
    await box.prints("[sh 7 6", ["-g", "dune-ide", "bin/main.ml"]);
    box.write({ "bin/new.ml": "let n = Spare.spare + Version.n, Text.Pad.left Shell.name" });
    await assertUnderstood(box, ["bin/new.ml", "lib/root.ml", "bin/text/pad.ml"]);
    assertMatch(box.read("bin/.merlin"), /^SUFFIX \.unix\.ml /m);
  });
}

story("a flag that Dune could not keep to one file is refused", {
  "dep.ml": "let () = assert true",
  "main.ml": '[@@@dk { flags = [ "-noassert" ] }]\nmodule D = Dep let () = ignore Dep.(())',
}, async (box) => {
  await box.fails(123, ["-g", "dune", "Check", "main.ml"], [/-noassert to "main\.ml" and not to/]);
});

story("Graph shows variants, generators and C, for any target", LAYOUT, async (box) => {
  await box.prints(
    `bin/main.ml
├── bin/version.gen.ml
│   └── lib/cart.ml
├── bin/text/pad.ml
├── bin/shell.unix.ml
└── lib/root.ml (root_stubs.c)
    └── m (C library)
`,
    ["Graph", "bin/main.ml"],
  );
  const args = ["--target=windows_x86_64", "--format=json", "Graph", "bin/main.ml"];
  const { modules, packages, cLibraries, edges } = JSON.parse((await box.dk(args)).stdout);
  assertEquals(modules.flatMap(({ files }) => files).filter((name) => /root|\.h|win/.test(name)), [
    "bin/shell.windows.ml",
    "lib/root.ml",
    "lib/root_stubs.c",
    "my headers/scale.h",
    "bin/only_windows.ml",
  ]);
  assertEquals([packages[0].name, packages[0].source, cLibraries], ["str", "ocaml", [{
    name: "m",
  }]]);
  assertEquals(edges.find(({ to }) => to === "m").line, 1);
  await box.fails(124, ["--target=all", "Graph", "bin/main.ml"], [/one/]);
});

story("the SBOM covers C files and C libraries, for any target", LAYOUT, async (box) => {
  async function parts(...options: string[]) {
    const { stdout, stderr } = await box.dk([...options, "SBOM", "bin/main.ml"]);
    assertMatch(stdout, /bomFormat/, stderr);
    return Object.fromEntries(JSON.parse(stdout).components.map((part) => [part.name, part]));
  }
  const before = await parts();
  assertEquals([before.m.properties, before.str], [
    [{ name: "dk:origin", value: "c-library" }],
    undefined,
  ]);
  box.write({ "my headers/scale.h": "#define SCALE 3\n" });
  assertEquals((await parts()).ZzZz_Zz.version === before.ZzZz_Zz.version, false);
  assertEquals((await parts("--target=windows_x86_64")).str.name, "str");
});
