import { assertEquals, assertMatch, assertThrows } from "@std/assert";
import { scan } from "../../lib/analysis/syntax/scanner.ts";
import { settingsOf } from "../../lib/analysis/syntax/script_settings.ts";
import { DkError } from "../../lib/base/errors.ts";
import { sortFlags } from "../../lib/project/compiler_flags.ts";

const read = (text: string) => settingsOf(scan(text, { signature: false }), "a.ml");

Deno.test("settings keep their positions, and the lists of several attributes are joined", () => {
  const text = `[@@@dk { ocaml = ">= 5.1"; packages = [ "a"; ]; }]
[@@@dk { (* why *) packages = [ {|b < 2|} ] }]`;
  assertEquals(read(text), {
    ocaml: { text: ">= 5.1", line: 1, column: 18 },
    packages: [{ text: "a", line: 1, column: 41 }, { text: "b < 2", line: 2, column: 33 }],
  });
  assertEquals(scan(text, { signature: false }).syntax, []);
});

Deno.test("each bad setting is refused at its place", () => {
  const cases: [string, RegExp][] = [
    ["{ ocaml = 5.3 }", /^a.ml:1:18 Expected a string/],
    ['{ ocaml = "five" }', /^a.ml:1:18 "ocaml" must be a version/],
    ['{ ocaml = "5"; ocaml = "4" }', /^a.ml:1:23 "ocaml" is set twice/],
    ["{ pakages = [] }", /^a.ml:1:10 Unknown setting "pakages" Did you mean "packages"/],
    ['{ packages = "lwt" }', /must be a list Write packages = \[ "lwt" \]/],
    ['{ packages = [ "a", "b" ] }', /^a.ml:1:26 Expected ";" or "]"/],
    ['{ packages = [ "a"; "--b" ] }', /^a.ml:1:28 "--b" is not a findlib package/],
    ['{ flags = [ "-pp"; "cat" ] }', /^a.ml:1:20 The flag "-pp" is not allowed/],
    ['{ flags = [ "-w +a" ] }', /two strings: "-w" and "\+a"/],
    ['{ flags = [ "-open"; "A;;exit" ] }', /not a valid argument of "-open"/],
    ['{ flags = [ "-w" ] }', /"-w" needs an argument/],
    ['{ cLibraries = [ "--libs" ] }', /is not the name of a C library/],
    ['{ inputs = [ "a.csv" ] }', /affects only a generator/],
    ['ocaml = "5.3"', /^a.ml:1:8 Expected a record/],
  ];
  for (const [payload, want] of cases) {
    const { location, message, hint } = assertThrows(() => read(`[@@@dk ${payload}]`), DkError);
    assertMatch(`${location} ${message} ${hint}`, want);
  }
});

Deno.test("flags are sorted by where they take effect", () => {
  assertEquals(sortFlags(["-w", "-a", "-open", "A.B", "-O3", "-inline", "9", "-linkall"]), {
    common: ["-w", "-a"],
    native: ["-O3", "-inline", "9"],
    opens: ["A.B"],
    linkAll: true,
  });
});
