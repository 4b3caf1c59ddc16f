import { assertEquals, assertStringIncludes } from "@std/assert";
import { captureSync } from "../../lib/base/process.ts";
import { lacks, story } from "../support/box.ts";

const LIB = "src/AcmeShop_Std";
const OCAML = captureSync({ program: "ocamlc", args: ["-version"] }).stdout.trim();
const SHOP = {
  [`${LIB}/Main.ml`]: "let __init _ = print_int Cart.Sum.v\nlet r = Rate.v",
  [`${LIB}/Cart/Sum.mli`]: "val v : int val kind : Cart.Kind.t",
  [`${LIB}/Cart/Sum.ml`]: "\nlet v = Rate.v let kind = ()",
  [`${LIB}/Cart/Kind.ml`]: "type t = unit",
  [`${LIB}/Rate.ml`]: 'let v = String.length (Str.quote "a")',
  [`${LIB}/Unused.ml`]: "let let",
};

story("Graph prints a tree, in which a repeat is not expanded", SHOP, async (box) => {
  await box.prints(
    `AcmeShop_Std.Main
├── AcmeShop_Std.Cart.Sum
│   ├── AcmeShop_Std.Rate
│   │   └── str (package ${OCAML})
│   └── AcmeShop_Std.Cart.Kind
└── AcmeShop_Std.Rate (*)
`,
    ["Graph", "AcmeShop.Main"],
  );
  await box.fails(124, ["--format=svg", "Graph", "AcmeShop.Main"], [/tree, dot, json/]);
});

story("the tree names a library's open__.ml once", {
  [`${LIB}/open__.ml`]: "let one = 1",
  [`${LIB}/Rate.ml`]: "let v = one",
  [`${LIB}/Main.ml`]: "let v = Rate.v + one",
}, async (box) => {
  await box.prints("AcmeShop_Std.Main\n├── AcmeShop_Std.open__\n└── AcmeShop_Std.Rate\n", [
    "Graph",
    "AcmeShop.Main",
  ]);
});

story("Graph says why a module or package is included", SHOP, async (box) => {
  const why = (name: string) => ["--why", name, "Graph", "AcmeShop.Main"];
  const toRate = `AcmeShop_Std.Main\n  needs AcmeShop_Std.Rate at ${LIB}/Main.ml:2\n`;
  await box.prints(
    `${toRate}AcmeShop_Std.Rate is also needed by\n  AcmeShop_Std.Cart.Sum at ${LIB}/Cart/Sum.ml:2\n`,
    why("Rate"),
  );
  for (const name of ["str", "Str"]) {
    await box.prints(`${toRate}  needs str (package ${OCAML}) at ${LIB}/Rate.ml:1\n`, why(name));
  }
  await box.fails(123, why("Unused"), [/does not depend on Unused/]);

  const graph = JSON.parse((await box.dk(["--format=json", ...why("AcmeShop.Cart.Kind")])).stdout);
  assertEquals([graph.version, graph.modules.length, graph.packages], [1, 3, []]);
  assertEquals(graph.edges.at(-1), {
    from: "AcmeShop_Std.Cart.Sum",
    to: "AcmeShop_Std.Cart.Kind",
    kind: "module",
    file: `${LIB}/Cart/Sum.mli`,
    line: 1,
  });
});

if (!lacks("dot")) {
  story("Graphviz reads the graph", SHOP, async (box) => {
    const { stdout: stdin } = await box.dk(["--format=dot", "Graph", "AcmeShop.Main"]);
    const { stdout } = await box.exec(["dot", "-Tplain"], { stdin });
    assertStringIncludes(stdout, 'edge "AcmeShop_Std.Rate" str ');
    assertEquals(stdout.match(/^edge /gm)?.length, 5);
  });
}
