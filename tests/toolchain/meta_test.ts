import { assertEquals, assertThrows } from "@std/assert";
import { DkError } from "../../lib/base/errors.ts";
import { metaList, metaValue, parseMeta } from "../../lib/toolchain/findlib/meta.ts";

Deno.test("a variable takes the most specific assignment, then every addition", () => {
  const meta = parseMeta(
    `archive = "plain"
     archive(byte) += "extra"
     archive(byte, mt) = "threaded"
     archive(byte,-mt) = "single"
     archive(byte, mt) = "later"`,
    "META",
  );
  assertEquals(metaValue(meta, "archive"), "plain");
  assertEquals(metaValue(meta, "archive", ["byte"]), "single extra");
  assertEquals(metaValue(meta, "archive", ["byte", "mt"]), "threaded extra");
  assertEquals(metaValue(meta, "absent"), "");
});

Deno.test("comments, escapes, line ends and inner packages are read as findlib reads them", () => {
  const meta = parseMeta(
    '# a "comment\r\ndescription = "say \\"#\\" \\\\" # more\r\nrequires = "a,b\r\n  c.d"\r\n' +
      'package "x" ( package "y" (version="1") )',
    "META",
  );
  assertEquals(metaValue(meta, "description"), 'say "#" \\');
  assertEquals(metaList(meta, "requires"), ["a", "b", "c.d"]);
  assertEquals(metaValue(meta.children.get("x").children.get("y"), "version"), "1");
});

Deno.test("a syntax error names its line", () => {
  for (const wrong of ['b = "open', "b = bare", 'b(c = "x"', 'package "p" (', ")", 'b "x"']) {
    const error = assertThrows(() => parseMeta(`a = "1"\n${wrong}`, "p/META"), DkError, "Expected");
    assertEquals(error.location, "p/META:2", wrong);
  }
});
