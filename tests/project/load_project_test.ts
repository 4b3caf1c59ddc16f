import { Buffer } from "node:buffer";
import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { DkError } from "../../lib/base/errors.ts";
import { Witness } from "../../lib/base/witness.ts";
import { loadProject } from "../../lib/project/load_project.ts";
import { type Box, story } from "../support/box.ts";

function load(box: Box, text?: string | Uint8Array, youDirs: string[] = []) {
  if (text !== undefined) box.write({ "dkproject.jsonc": text });
  return loadProject(box.dir, { youDirs, witness: new Witness() });
}

story("You directories come from the option, else the file, else src", {}, async (box) => {
  const witness = new Witness();
  const bare = await loadProject(box.dir, { youDirs: [], witness });
  assertEquals([bare.file, bare.youDirs], [undefined, [box.path("src")]]);
  assert(box.path("dkproject.jsonc") in witness.observations.files);
  for (const text of ["", "// nothing\n", "{}", '{"sources": {"you": []}}']) {
    assertEquals((await load(box, text)).youDirs, [box.path("src")]);
  }
  const listed = await load(box, '{"sources": {"you": ["b/", "ops\\\\ci", "./b"]}}');
  assertEquals(listed.youDirs, [box.path("b"), box.path("ops/ci")]);
  assertEquals((await load(box, undefined, [box.path("x")])).youDirs, [box.path("x")]);
});

story("a You directory may be named through another route to the project", {
  "real/lib/x": "",
}, async (box) => {
  Deno.symlinkSync("real", box.path("link"));
  const options = { youDirs: [box.path("real/lib")], witness: new Witness() };
  assertEquals((await loadProject(box.path("link"), options)).youDirs, options.youDirs);
});

story("the file is read as people save it", {}, async (box) => {
  const text = '{ // é\r\n\t"ocaml": "4.14", /* x */ "backend": "native", "format": 1,\r\n' +
    '\xa0"$comment": "a", "$comment": "b", "dependencies": {"a": "file://x"}, "exports": {},\r\n' +
    '"packages": ["re",], "policy": {"a": 1}, "sources": {"you": ["src",],},\r\n}';
  const little = (mark: string) => Buffer.from(mark + text, "utf16le");
  const forms = [text, `\ufeff${text}`, little(""), little("\ufeff"), little("\ufeff").swap16()];
  for (const form of [...forms, Buffer.from(text.replace("\xa0", ""), "latin1")]) {
    assertEquals(JSON.parse(JSON.stringify((await load(box, form)).config)), {
      you: ["src"],
      ocaml: "4.14",
      backend: "native",
      packages: ["re"],
      policy: { a: 1 },
    });
  }
});

story("each fault has its line, its column and its cause", {}, async (box) => {
  const cases: [string | Uint8Array, string][] = [
    ['{\n "sources": {"you": ["src"}\n}', ':2:27 Expected "," or a closing bracket'],
    ["{\r\n 'ocaml': 1}", ":2:2 Unexpected 'ocaml'"],
    ['{"sources": {"you": ["ops\\ci"]}}', ":1:22 Invalid escape"],
    ['{"ocaml": "5.3",\n"ocaml": "4.14"}', ':2:1 The key "ocaml" is given twice'],
    ['{\n "ocaml": 4.14}', ':2:2 "ocaml" must be a version in quotes'],
    ['{"backend": "fast"}', ':1:2 "backend" must be one of'],
    ['{"sources": ["src"]}', ':1:2 "sources" must be an object'],
    ['{"sources": {"you": "src"}}', ':1:14 "sources.you" must be a list'],
    ['{"packages": ["a", 1]}', ':1:20 "packages[1]" must be a name'],
    ['{"source": {}}', ':1:2 Unknown key "source" Did you mean "sources"?'],
    ['{"sources": {"You": []}}', ':1:14 Unknown key "You" Did you mean "you"?'],
    ['{"you": []}', 'belongs inside "sources"'],
    ['{"format": 2, "sources": 1}', "format 2, but this dk reads format 1"],
    ["[]", ":1:1 The content must be an object"],
    ["null", ":1:1 The content must be an object"],
    ['{"sources": {"you": ["a", "../b"]}}', ":1:27 The You directory"],
    [Buffer.from('{"sources": {"you": ["é"]}}', "latin1"), ":1:22 This string is not UTF-8"],
    ["[".repeat(500_000), "nested too deeply"],
    [" ".repeat(2 << 20), "limit of 1 MiB"],
  ];
  for (const [text, want] of cases) {
    const { location, message, hint } = await assertRejects(() => load(box, text), DkError);
    assertStringIncludes(location!, box.path("dkproject.jsonc"));
    assertStringIncludes(`${location} ${message} ${hint}`, want);
  }
});

story("a value is located for the code that checks it", {}, async (box) => {
  const { locate, file } = await load(box, '{"libraries": {\n  "AcmeMaps_Std": {}}}');
  assertEquals(await locate(["libraries", "AcmeMaps_Std", "url"]), `${file}:2:3`);
});
