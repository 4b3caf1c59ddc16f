import { Buffer } from "node:buffer";
import { assert, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import fc from "fast-check";
import { UsageError } from "../../lib/base/errors.ts";
import { Witness } from "../../lib/base/witness.ts";
import type { Word } from "../../lib/command_line/parse_arguments.ts";
import { ResponseFiles, splitTerms } from "../../lib/command_line/response_files.ts";
import { type Box, story } from "../support/box.ts";

function expand(box: Box, text: string, witness = new Witness()) {
  const files = new ResponseFiles(witness);
  const all = (word: Word): string[] =>
    word.text.startsWith("@") ? files.expand(word, box.dir).flatMap(all) : [word.text];
  return all({ text, from: [] });
}

Deno.test("terms are split at white space outside single quotes, with no escapes", () => {
  assertEquals(
    splitTerms(` a\t'b c'\r\n--x='d  e'f '' c\\d "g h" 'i\nj'\r`, "f"),
    ["a", "b c", "--x=d  ef", "", "c\\d", '"g', 'h"', "i\nj"],
  );
});

Deno.test("any quoted terms come back, and any text is split or refused", () => {
  const term = fc.string({ unit: "grapheme" }).filter((text) => !/['\ufffd]/.test(text));
  fc.assert(fc.property(fc.array(term), (terms) => {
    assertEquals(splitTerms(terms.map((text) => `'${text}'`).join("\r\n"), "f"), terms);
  }));
  fc.assert(fc.property(fc.string({ unit: fc.constantFrom(..."a' \n") }), (text) => {
    if (text.split("'").length % 2) splitTerms(text, "f");
    else assertThrows(() => splitTerms(text, "f"), UsageError, "not closed");
  }));
});

story("UTF-8 and UTF-16 in both orders are read, with and without a mark", {}, (box) => {
  for (const mark of ["", "\ufeff"]) {
    const text = `${mark}项目一 'é 😀' x\r\n`;
    const little = () => Buffer.from(text, "utf16le");
    for (const bytes of [Buffer.from(text), little(), little().swap16()]) {
      box.write({ "a.rsp": bytes });
      assertEquals(expand(box, "@a.rsp"), ["项目一", "é 😀", "x"]);
    }
  }
});

story("a nested file is also found beside its parent, and the witness sees both", {
  "ci/a.rsp": "1 @b.rsp @b.rsp 4",
  "ci/b.rsp": "2 3",
}, (box) => {
  const witness = new Witness();
  assertEquals(expand(box, "@ci/a.rsp", witness), ["1", "2", "3", "2", "3", "4"]);
  for (const name of ["ci/a.rsp", "ci/b.rsp", "b.rsp"]) {
    assert(box.path(name) in witness.observations.files, name);
  }
});

story("each fault of a response file is named", {
  "a.rsp": "@b.rsp",
  "b.rsp": "@./a.rsp",
  "quote.rsp": "a\nZoë's",
  "missing.rsp": "@gone.rsp",
  "latin.rsp": Uint8Array.of(97, 10, 0xe9),
  "wide.rsp": Uint8Array.of(0xff, 0xfe, 0, 0, 97, 0, 0, 0),
  "huge.rsp": new Uint8Array(17 << 20).fill(32),
  "folder/x": "",
  ...Object.fromEntries(Array.from({ length: 40 }, (_, i) => [`deep${i}`, `@deep${i + 1}`])),
}, (box) => {
  const cases = {
    "a.rsp": `includes itself ${box.path("a.rsp")}\nincludes ${box.path("b.rsp")}`,
    "quote.rsp": "quote.rsp:2:4 This single quote is not closed",
    "missing.rsp": 'missing.rsp Cannot find the response file "gone.rsp"',
    "latin.rsp": "latin.rsp:2:1 The response file is neither UTF-8 nor UTF-16",
    "wide.rsp": "wide.rsp The file is neither UTF-8 nor UTF-16",
    "huge.rsp": "limit of 16 MiB",
    "folder": "folder Is a directory",
    "deep0": "limit of 32 levels",
  };
  for (const [name, want] of Object.entries(cases)) {
    const { location, message, hint } = assertThrows(() => expand(box, `@${name}`), UsageError);
    assertStringIncludes(`${location} ${message} ${hint}`, want);
  }
});
