import { assert, assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import { dirname, join } from "@std/path";
import { statIfExists } from "../../lib/base/files.ts";
import { sharedStory } from "../bundled/shared_story.ts";
import type { Box } from "../support/box.ts";

/** A page's text, with "@" before that of each link. */
function page(box: Box, route: string) {
  return box.read(`target/doc/${route}/index.html`).replace(/[^]*<body/, "<")
    .replace(/<a href="[^#][^>]*>/g, "@").replace(/<[^>]*>/g, "").replaceAll("&#45;&gt;", "->");
}

/** Asserts that no page has one of dk's internal names, or a link or a style sheet that is missing. */
async function assertSound(box: Box) {
  const { stdout } = await box.exec(["find", "target/doc", "-name", "*.html"]);
  for (const name of stdout.trim().split("\n")) {
    const html = box.read(name);
    assertNotMatch(html, /ZzZz|_Std__|Scope_/, name);
    for (const [, target] of html.matchAll(/(?:href|src)="([^"#]+)/g)) {
      const path = box.path(join(dirname(name), decodeURIComponent(target)));
      assert(statIfExists(path), `${name} leads to ${target}`);
    }
  }
}

const LIBRARY = {
  "src/AcmeShop_Std/Cart/Item.ml": "(* A licence. *)\n(** Things <for> sale. *)\n\n" +
    "type t = { price : int }\nmodule Make (X : sig val n : int end) = struct let v = { price = X.n } end",
  "src/AcmeShop_Std/Cart/Sum.mli":
    "(** Adds up the basket; see {!Item.t}. *)\nval total : Item.t list -> Cart.Item.t",
  "src/AcmeShop_Std/Cart/Sum.ml": "let total = List.hd let hidden = 1",
  "src/AcmeShop_Std/Main.ml": "(** See {!Nowhere}. *)\nlet first = Cart.Sum.total []\n" +
    "include Cart.Item.Make (struct let n = 1 end)\nlet __init _ = ignore In_channel.input_all",
};

for (const ocaml of ["4.13", "5.3"]) {
  sharedStory(`a library is documented under its own names on OCaml ${ocaml}`, {
    ...LIBRARY,
    "dkproject.jsonc": JSON.stringify({ ocaml }),
    "doc/guide.mld": "{0 Guide}\nStart at {!AcmeShop_Std.Main}.",
  }, async (box) => {
    const { stderr } = await box.prints("", ["Doc"]);
    assertMatch(stderr, /File "src\/AcmeShop_Std\/Main\.ml", line 1[^]*Nowhere/);
    assertMatch(
      page(box, "work/AcmeShop_Std/Cart"),
      /@Item : sig \.\.\. endThings &lt;for&gt; sale/,
    );
    const sum = page(box, "work/AcmeShop_Std/Cart/Sum");
    assertMatch(
      sum,
      /Sumval total : @[\w.]*Item\.t list -> @Item\.tAdds up the basket; see @Item\.t\.\s*$/,
    );
    assertMatch(page(box, "work/AcmeShop_Std/Main"), /first : @Cart\.Item\.t.*v : @Cart\.Item\.t/);
    assertMatch(page(box, "work"), /@guide.*@AcmeShop_Std/);
    await assertSound(box);
  });
}

sharedStory("loose files are documented by folder, and a broken one stops no other", {
  "dkproject.jsonc": '{ "ocaml": "5.3" }',
  "lib/cart.ml": "(** The cart. *)\n\ntype t = int",
  "lib/list.ml": "(** Our lists. *)\n\nlet total = List.fold_left ( + ) 0",
  "lib/words.mll": "rule word = parse _ { () }",
  "bin/main.ml": '#!/usr/bin/env dk\n#require "str";;\nlet size : Cart.t = Sub.Leaf.v',
  "bin/Sub/leaf.ml": "let v = 1",
  "tools/main.ml": "(** Another. *)\n\nlet other = 1",
  "tools/broken.ml": "let x : int = ()",
  "test/cart_test.ml": "let () = ()",
  "target/doc/CNAME": "mine",
}, async (box) => {
  await box.fails(123, ["Doc"], [/documentation is in[^]*broken\.ml", line 1/]);
  assertMatch(
    page(box, "."),
    /@bin\s+@Main\s+@Sub\s+@lib\s+@Cart\s+@List\s+@Words\s+@tools\s+@Main\s*$/,
  );
  assertMatch(page(box, "bin/Main"), /size : @Cart\.t/);
  assertMatch(page(box, "lib/List"), /Our lists.*total/);
  assertMatch(page(box, "tools/Main"), /Another.*other/);
  await assertSound(box);
  await box.prints("", ["doc", "lib"]);
  assertEquals([statIfExists(box.path("target/doc/bin")), box.read("target/doc/CNAME")], [
    undefined,
    "mine",
  ]);
});

sharedStory("Dune documents its libraries, public and private", {
  "dkproject.jsonc": '{ "ocaml": "5.3" }',
  "dune-project": "(lang dune 3.0)\n(package (name shop))",
  "lib/dune": "(library (public_name shop))",
  "lib/cart.ml": "(** Adds up. *)\nlet total = 1",
  "own/dune": "(library (name inner) (libraries shop))",
  "own/tax.ml": "(** The tax. *)\nlet rate = Shop.Cart.total",
}, async (box) => {
  await box.prints("", ["Doc"]);
  assertMatch(page(box, "."), /@inner\s+@Inner\s+@shop\s+@Shop/);
  assertMatch(page(box, "shop/Shop/Cart"), /Adds up/);
  assertEquals(statIfExists(box.path("_build")), undefined);
  await assertSound(box);
});

sharedStory("each of several Dune projects is documented", {
  "dkproject.jsonc": '{ "ocaml": "5.3" }',
  ...Object.fromEntries(["bank", "shop"].flatMap((name) => [
    [`${name}/dune-project`, `(lang dune 3.0)\n(package (name ${name}))`],
    [`${name}/dune`, `(library (public_name ${name}) (flags -w +a-70))`],
    [`${name}/about.ml`, `(** All about the ${name}. *)\nlet v = 1`],
  ])),
}, async (box) => {
  await box.prints("", ["Doc"]);
  assertMatch(page(box, "."), /@bank\s+@Bank\s+@shop\s+@Shop/);
  assertMatch(page(box, "shop/Shop/About"), /All about the shop/);
  await assertSound(box);

  await box.exec(["cp", "-r", "shop", "store"]);
  assertMatch((await box.prints("", ["Doc"])).stderr, /warning: .*"shop".*first/);
});

sharedStory("Doc documents one of two libraries with the same id, and names the other", {
  "dkproject.jsonc": '{ "ocaml": "5.3" }',
  "a/AcmeShop_Std/Rate.ml": "let first = 1",
  "b/AcmeShop_Std/Rate.ml": "let second = 2",
}, async (box) => {
  await box.fails(123, ["Doc"], [
    /AcmeShop_Std is both ".*a\/AcmeShop_Std" and ".*b\/AcmeShop_Std"/,
  ]);
  assertMatch(page(box, "work/AcmeShop_Std/Rate"), /first/);
});
