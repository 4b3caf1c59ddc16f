// No way of naming a file brings one into a build from outside the sandbox, or from a denied path.

import { assert, assertEquals } from "@std/assert";
import { type Box, story } from "../support/box.ts";

const PRIVATE = {
  "private/conf": 'let token = "SECRET"',
  "private/notes.txt": "SECRET words",
  "private/vault.ml": 'let token = "SECRET"',
  "private/key.h": "#error SECRET",
};

/** Each folder's `main.ml` names a private file in its own way. */
const WAYS: Record<string, Record<string, string>> = {
  use: { "main.ml": '#use "../private/conf";;\nprint_string token' },
  mod_use: { "main.ml": '#mod_use "../private/vault.ml";;\nprint_string Vault.token' },
  directory: { "main.ml": '#directory "../private";;\nprint_string Vault.token' },
  line: { "main.ml": '# 1 "../private/notes.txt"\nlet x : int = "a"' },
  absolute_line: { "main.ml": '# 1 "PRIVATE/notes.txt"\nlet x : int = "a"' },
  lexer_line: {
    "main.ml": "let _ = Words.token",
    "words.mll": '{\n# 1 "PRIVATE/notes.txt"\nlet x : int = "a" }\nrule token = parse eof { () }',
  },
  link: { "main.ml": "let () = print_string Linked.token" },
  header: {
    "main.ml": 'external f : int -> int = "stub_f" let () = print_int (f 1)',
    "stubs.c": '#include "../private/key.h"\nlong stub_f(long x) { return x; }',
  },
  computed_header: {
    "main.ml": 'external f : int -> int = "stub_f" let () = print_int (f 1)',
    "stubs.c": '#define H "PRIVATE/key.h"\n#include H\nlong stub_f(long x) { return x; }',
  },
  input: {
    "main.ml": "let () = print_string Made.token",
    "made.gen.ml": `[@@@dk { inputs = [ "linked.ml" ] }]
      let () = print_string (input_line (open_in "linked.ml"))`,
  },
  generator: {
    "main.ml": "let () = print_string Made.token",
    "made.gen.ml": 'let () = print_string (input_line (open_in "PRIVATE/conf"))',
  },
};

async function refusesAll(box: Box, flags: string[]) {
  for (const [cwd, files] of Object.entries(WAYS)) {
    for (const [name, text] of Object.entries(files)) {
      box.write({ [`${cwd}/${name}`]: text.replace("PRIVATE", box.path("private")) });
    }
    Deno.symlinkSync("../private/vault.ml", box.path(`${cwd}/linked.ml`));
    const { code, stdout, stderr } = await box.dk([...flags, "main.ml"], { cwd });
    assertEquals(code, 123, `${cwd}: ${stderr}`);
    assert(!(stdout + stderr).includes("SECRET"), `${cwd}: ${stdout}${stderr}`);
  }
}

story("the sandbox lets no source name an outside file", PRIVATE, async (box) => {
  await refusesAll(box, ["--sandbox"]);
  for (const cwd of ["use", "mod_use", "directory", "link", "generator"]) {
    await box.prints("SECRET", ["main.ml"], { cwd });
    await box.fails(123, ["--sandbox", "main.ml"], [], { cwd });
  }
  await box.prints("SECRET", ["--allow-read=../private", "main.ml"], { cwd: "use" });
});

story("a policy's denial holds against every source", {
  ...PRIVATE,
  "dk/policy.jsonc": '{"deny": {"read": ["../private"]}}',
}, async (box) => {
  box.env.XDG_CONFIG_HOME = box.dir;
  await refusesAll(box, []);
});
