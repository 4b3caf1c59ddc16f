// The parsers that dk has of its own give a result or a DkError for any input.

import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { lex } from "../lib/analysis/syntax/lexer.ts";
import { DkError } from "../lib/base/errors.ts";
import { splitTerms } from "../lib/command_line/response_files.ts";
import { expandAlias } from "../lib/ids/alias.ts";
import { isLibraryId, libraryIdProblem } from "../lib/ids/library_id.ts";
import { fullName, parseModuleId } from "../lib/ids/module_id.ts";
import { effort } from "./support/effort.ts";
import { freeNames } from "./support/free_names.ts";

const WORDS =
  `let open module type in and rec struct sig end functor include with of val match function
  fun if then else for do done object method class exception when begin A B A.B A.( x __init ( ) [ ] { }
  [@ [@@ [% [%% % . : := = -> | ; ;; # _ ' " (* *) {| |} \` ~l: 1 \\ constraint (module (val`.split(
    /\s+/,
  );
const soup = fc.array(fc.constantFrom(...WORDS), { maxLength: 60, size: "max" }).map((w) =>
  w.join(" ")
);

Deno.test("the scanner outlines any soup of tokens", async () => {
  await fc.assert(
    fc.asyncProperty(soup, fc.boolean(), async (text, signature) => {
      for (const name of await freeNames(text, signature)) {
        assert(/^[AB]$|^(Big)?[Aa]rray$|^String$/.test(name), name);
      }
    }),
    effort(3000),
  );
});

Deno.test("the lexer's tokens cover any text but its blanks", () => {
  fc.assert(
    fc.property(fc.oneof(soup, fc.string({ unit: "binary", size: "medium" })), (text) => {
      const visible = (s: string) => s.replace(/[^!-\uffff]/g, "");
      assertEquals(visible(lex(text).map((token) => token.text).join("")), visible(text));
    }),
    effort(1000),
  );
});

Deno.test("an id is parsed back to its text, or refused with a rule", () => {
  const parts = fc.constantFrom("Ab", "Cd", "A", "a", "1", "_", "_Std", ".", ".Main", "'", "é");
  fc.assert(
    fc.property(fc.array(parts).map((p) => p.join("")), (text) => {
      assertEquals(libraryIdProblem(text) === undefined, isLibraryId(text));
      try {
        assertEquals(fullName(parseModuleId(expandAlias(text))), expandAlias(text));
      } catch (error) {
        assert(error instanceof DkError, String(error));
      }
    }),
    effort(3000),
  );
});

Deno.test("a response file splits into the terms that were quoted into it, or is refused", () => {
  const term = fc.string({ unit: fc.constantFrom(...'a@\\" \t\r\né') });
  fc.assert(
    fc.property(fc.array(term), fc.string({ unit: "binary" }), (terms, junk) => {
      assertEquals(splitTerms(terms.map((text) => `'${text}'`).join("\r\n"), "args.rsp"), terms);
      try {
        splitTerms(`${junk}'`, "args.rsp");
      } catch (error) {
        assert(error instanceof DkError && error.location?.startsWith("args.rsp"), String(error));
      }
    }),
    effort(1000),
  );
});
