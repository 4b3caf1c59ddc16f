import { assertEquals } from "@std/assert";
import { findLicense, isSpdxExpression } from "../../lib/tools/sbom/licenses.ts";
import { ROOT, story } from "../support/box.ts";

story("a licence is reported only from sure signs", {
  "opam/x.opam": 'license: ["MIT" "ISC"]\n',
  "opam/LICENSE": "Unclear",
  "own/COPYING": "All rights reserved",
  "differ/a.opam": 'license: "MIT"\n',
  "differ/b.opam": 'license: "ISC"\n',
  "none/README": "",
}, (box) => {
  const found = (folder: string) => findLicense([box.path(folder), ROOT]);
  assertEquals(
    ["opam", "own", "differ", "none"].map(found),
    ["MIT AND ISC", undefined, undefined, "Apache-2.0"],
  );
});

Deno.test("only known SPDX ids make an expression", () => {
  const texts = [
    "LGPL-2.1-only WITH OCaml-LGPL-linking-exception OR MIT",
    "LGPL",
    "MIT WITH x",
    "",
  ];
  assertEquals(texts.map(isSpdxExpression), [true, false, false, false]);
});
